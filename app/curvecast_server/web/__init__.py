"""What every route shares: strict requests, JSON answers, errors and the OpenAPI document."""
