"""Work that outlasts a request: on threads of the service, or on Celery workers."""
