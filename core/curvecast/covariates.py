"""The path under which public signatures name these types."""

from curvecast.data.covariates import Covariates

__all__ = ["Covariates"]
