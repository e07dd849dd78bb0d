"""Measured figures beside what is required of them."""

from dataclasses import dataclass

HEAD = ["Work", "The release", "Ours", "Ratio", "Must", "Aim"]


@dataclass(frozen=True)
class Figure:
    """A cost of the release and of the checkout, with nothing required of it."""

    name: str
    unit: str
    release: float
    ours: float

    @property
    def ratio(self) -> float:
        return self.release / self.ours

    @property
    def is_missed(self) -> bool:
        return False

    def row(self) -> list[str]:
        """Return the cells under `HEAD`."""
        costs = (f"{c:,.{0 if c >= 100 else 2}f} {self.unit}" for c in (self.release, self.ours))
        return [self.name, *costs, f"{self.ratio:.1f}×", *self._targets()]

    def _targets(self) -> list[str]:
        return ["", ""]


@dataclass(frozen=True)
class SpeedUp(Figure):
    """The release's cost must be at least `must` times ours."""

    must: float
    aim: float

    @property
    def is_missed(self) -> bool:
        return self.ratio < self.must

    def _targets(self) -> list[str]:
        return [f"{t}×: {_verdict(self.ratio >= t)}" for t in (self.must, self.aim)]


@dataclass(frozen=True)
class Budget(Figure):
    """Our cost must be at most `must`."""

    must: float
    aim: float

    @property
    def is_missed(self) -> bool:
        return self.ours > self.must

    def _targets(self) -> list[str]:
        return [f"{t} {self.unit}: {_verdict(self.ours <= t)}" for t in (self.must, self.aim)]


def _verdict(met: bool) -> str:
    return "met" if met else "missed"
