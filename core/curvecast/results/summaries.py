"""How many, how high and when, in a window of the curve."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

from curvecast.options import Guarantee

Side: TypeAlias = Literal["above", "below"]


@dataclass(frozen=True)
class Limits:
    """The ends of one number's interval at one level."""

    level: float
    lower: float
    upper: float


@dataclass(frozen=True)
class SummaryEstimate:
    """One number, with nested intervals in the order of the levels asked for."""

    point: float
    intervals: tuple[Limits, ...]

    def to_dict(self) -> dict[str, Any]:
        """Return the fields of the service's response."""
        return {"point": self.point, "intervals": [dict(vars(each)) for each in self.intervals]}

    @classmethod
    def from_dict(cls, fields: Mapping[str, Any]) -> "SummaryEstimate":
        """Read what `to_dict` gave."""
        limits = (Limits(e["level"], e["lower"], e["upper"]) for e in fields["intervals"])
        return cls(fields["point"], tuple(limits))


@dataclass(frozen=True, kw_only=True)
class Exceedance:
    """Whether the curve goes strictly past `threshold` in a window, on that `side` of it.

    Attributes:
        probability: 1 only if it has been seen to.
        first_time: when it first did, or the median time if it will. None if no path does.
        first_timestamp: the same in RFC 3339, in a service's answer about a series.
    """

    threshold: float
    side: Side
    probability: float
    first_time: float | None
    first_timestamp: str | None = None

    def to_dict(self) -> dict[str, Any]:
        """Return the fields of the service's response."""
        return {name: v for name, v in vars(self).items() if v is not None or name == "first_time"}

    @classmethod
    def from_dict(cls, fields: Mapping[str, Any]) -> "Exceedance":
        """Read what `to_dict` gave."""
        return cls(**{name: fields[name] for name in cls.__dataclass_fields__ if name in fields})


@dataclass(frozen=True, kw_only=True)
class Summary:
    """The readings, seen and unseen, from `start` up to but not at `end`: `from` and `to` in JSON.

    Attributes:
        complete: whether all were seen, so that every figure is a fact.
        total: the sum of the slots' values.
        peak_value, peak_time: of the highest slot, or of the highest mean over `peak_span`, whose
            time is its start. Of equal peaks the first counts.
        guarantee: of the intervals. No probability is proved.
        from_timestamp, to_timestamp, peak_timestamp: in a service's answer about a series.
    """

    start: float
    end: float
    complete: bool
    total: SummaryEstimate
    peak_value: SummaryEstimate
    peak_time: SummaryEstimate
    exceedance: tuple[Exceedance, ...]
    guarantee: Guarantee
    from_timestamp: str | None = None
    to_timestamp: str | None = None
    peak_timestamp: Mapping[str, Any] | None = None

    def to_dict(self) -> dict[str, Any]:
        """Return the fields of the service's response."""
        return {
            "from": self.start,
            "to": self.end,
            "complete": self.complete,
            **{name: getattr(self, name).to_dict() for name in _ESTIMATES},
            "exceedance": [each.to_dict() for each in self.exceedance],
            "guarantee": self.guarantee,
            **{name: getattr(self, name) for name in _TIMESTAMPS if getattr(self, name)},
        }

    @classmethod
    def from_dict(cls, fields: Mapping[str, Any]) -> "Summary":
        """Read what `to_dict` gave."""
        parts: dict[str, Any] = {name: fields.get(name) for name in _TIMESTAMPS}
        parts |= {name: SummaryEstimate.from_dict(fields[name]) for name in _ESTIMATES}
        return cls(
            start=fields["from"],
            end=fields["to"],
            complete=fields["complete"],
            exceedance=tuple(map(Exceedance.from_dict, fields["exceedance"])),
            guarantee=fields["guarantee"],
            **parts,
        )


_ESTIMATES = ("total", "peak_value", "peak_time")
_TIMESTAMPS = ("from_timestamp", "to_timestamp", "peak_timestamp")
