"""The answer about a series' quality."""

from pydantic import BaseModel, ConfigDict, Field

MAX_FINDINGS = 1000


class Finding(BaseModel):
    """Something about the slots from `from` up to, but not at, `to`."""

    model_config = ConfigDict(validate_by_name=True, serialize_by_alias=True, frozen=True)

    kind: str = Field(
        description="A fault: `spike`, `outage`, `stuck`, `no_data_code`, `spacing_change` or "
        "`future_reading`. No fault: `level_shift` or `exclusion`. Advice: `cumulative`, "
        "`zeros_omitted`, `step_too_short` or `too_few_years`."
    )
    start: str = Field(validation_alias="from", serialization_alias="from")
    stop: str = Field(validation_alias="to", serialization_alias="to")
    readings: int = Field(description="How many it is about.")
    excluded: bool = Field(description="Whether they are kept out of what is learned.")
    message: str
    factor: float = Field(
        default=1.0, description="By which a change of spacing has earlier values multiplied."
    )
    options: dict[str, str] = Field(default={}, description="Settings that would mend it.")


class Quality(BaseModel):
    """All of it is derived. The stored readings are as they were sent."""

    collection: str
    version: int
    last_reading: str | None = Field(description="Not counting any dated far in the future.")
    age_seconds: float | None = Field(
        description="Of the last reading, by the server's clock. With no `timezone`, a timestamp "
        "that has no offset is taken as UTC."
    )
    overdue: bool = Field(description="Whether several readings would usually have come since.")
    findings: list[Finding] = Field(description=f"The latest {MAX_FINDINGS:,}, oldest first.")
    total: int = Field(description="How many findings there are.")
