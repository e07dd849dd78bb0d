"""A client of the curvecast service. It loads neither the service nor the compiled code."""

from curvecast_client.client import Client
from curvecast_client.errors import ConnectionFailed, JobFailed, ServiceError
from curvecast_client.jobs import Job

__all__ = ["Client", "ConnectionFailed", "Job", "JobFailed", "ServiceError"]
