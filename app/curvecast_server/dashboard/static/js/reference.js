// Starts Swagger UI on the API's reference page.

SwaggerUIBundle({ url: "./openapi.json", dom_id: "#reference", deepLinking: true });
