"""One prediction's inputs, and what its three bands share."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from curvecast._runtime.cache import ArrayCache, cache_key, digest
from curvecast.arrays import Arrays, Dates, Floats
from curvecast.data.history import History
from curvecast.data.observation import Observation
from curvecast.options import Kernel, Method
from curvecast.series.holiday_recognition import holidays_in_force
from curvecast.smoothers.distances import Metric
from curvecast.smoothers.features import (
    Features,
    describe,
    learn_scales,
    remoteness,
    squared_distances,
    standardise,
)
from curvecast.smoothers.similarity import compare, noise_sources


@dataclass(frozen=True, eq=False)
class Target:
    """What one band predicts.

    Attributes:
        key: names the responses in cache keys.
        responses: gives (n, D) responses in the history's order; called only to fit.
        training_size: how many of the first curves may be learned from in any way.
        points: the size of the grid that the responses lie on.
        horizons: (D,), how far each response is from the observation, where that matters.
    """

    key: str
    responses: Callable[[], Floats]
    training_size: int
    points: int
    horizons: Floats | None = None


@dataclass(frozen=True)
class Sample:
    """The curves that a ridge smoother is fitted on: those from `first`, in the history's order.

    Attributes:
        training_size: how many of those, the first, scales and novelty are measured on.
        lags: whether preceding periods are features, as they are in a replay.
    """

    first: int
    training_size: int
    lags: bool = False

    @property
    def training(self) -> slice:
        return slice(self.training_size)


@dataclass(frozen=True, eq=False)
class Likeness:
    """The new curve's kernels: (J, n) with the sample, (J,) with itself, and its (L,) noises."""

    with_sample: Floats
    with_itself: Floats
    noises: Floats
    for_spread: int


@dataclass(frozen=True, eq=False)
class Question:
    """A history, and what is known of the new curve."""

    history: History
    observation: Observation
    covariates: Mapping[str, float]
    start: Dates | None
    method: Method
    cache: ArrayCache
    _likenesses: dict[Sample, Likeness] = field(default_factory=dict, init=False)
    _holidays: dict[Sample, str | None] = field(default_factory=dict, init=False)

    def cached(self, kind: str, parts: object, compute: Callable[[], Arrays]) -> Arrays:
        """Keep what depends on the history, the window and `parts`, but not on the new curve."""
        return self.cache.get_or_compute(cache_key(kind, self._setting, parts), compute)

    @property
    def kernel(self) -> Kernel:
        return self.method.kernel or "gaussian"

    @cached_property
    def metric(self) -> Metric:
        return Metric.of(self.method, self.observation.window)

    @cached_property
    def predictors(self) -> Floats:
        """The history as seen through the window, (n, m)."""
        return self.observation.window.cut(self.history.curves)

    def distances(self) -> Floats:
        """Return the (n, n) distances within the history."""
        window = self.observation.window
        return self.cached(
            "distances",
            self.metric,
            lambda: {"distances": self.metric.between(window, self.predictors)},
        )["distances"]

    @cached_property
    def new_distances(self) -> Floats:
        """The (n,) distances from the new curve to the history."""
        window, values = self.observation.window, self.observation.values
        row: Floats = self.metric.between(window, values[None], self.predictors)[0]
        return row

    def holidays(self, sample: Sample) -> str | None:
        """Return the calendar's holiday code. `auto` is learned, so from the training part."""
        history = self.history
        if history.calendar is None or history.calendar.holidays != "auto":
            return history.calendar.holidays if history.calendar else None
        # A replay claims no proof and may look at every curve, also those of other groups.
        source = history.whole or history if sample.lags else history
        rows = slice(len(source) if sample.lags else sample.first + sample.training_size)

        def guess() -> Arrays:
            assert source.calendar is not None
            code = holidays_in_force(source.calendar, source.curves[rows])
            return {"code": np.frombuffer((code or "").encode(), dtype=np.uint8)}

        if sample not in self._holidays:
            found = self.cache.get_or_compute(cache_key("holidays", source.digest, rows), guess)
            self._holidays[sample] = found["code"].tobytes().decode() or None
        return self._holidays[sample]

    def raw_features(self, sample: Sample) -> Features:
        """Describe the history's curves, as `sample` needs them."""
        history = self.history
        covariates = {name: history.covariates[name].values for name in self.covariates}
        starts = history.calendar.starts if history.calendar else None
        return self._describe(self.predictors, covariates, starts, sample)

    def new_raw_features(self, sample: Sample) -> Features:
        """Describe the new curve, as `sample` needs it."""
        covariates = {name: np.array([value]) for name, value in self.covariates.items()}
        return self._describe(self.observation.values[None], covariates, self.start, sample)

    def features(self, sample: Sample) -> Features:
        """Return the standardised features of a sample."""
        return _blocks(self._embedding(sample))

    def likeness(self, sample: Sample) -> Likeness:
        """Compare the new curve with a sample."""
        if sample not in self._likenesses:
            embedding = self._embedding(sample)
            known = _blocks(embedding)
            new = standardise(self.new_raw_features(sample), embedding)
            squares = squared_distances(new["observed"], known["observed"][sample.training])
            new["=novelty"] = _novelty(remoteness(squares), embedding["usual remoteness"])
            kernels = compare(new, known)
            self._likenesses[sample] = Likeness(
                kernels.values[:, 0],
                compare(new, new).values[:, 0, 0],
                noise_sources(new)[:, 0],
                kernels.for_spread,
            )
        return self._likenesses[sample]

    @cached_property
    def _setting(self) -> str:
        return digest(self.history.digest, self.observation.window.digest, *self.covariates)

    def _describe(
        self,
        observed: Floats,
        covariates: Mapping[str, Floats],
        starts: Dates | None,
        sample: Sample,
    ) -> Features:
        window, holidays = self.observation.window, self.holidays(sample)
        return describe(
            self.history, window, observed, covariates, starts, lags=sample.lags, holidays=holidays
        )

    def _embedding(self, sample: Sample) -> Arrays:
        def embed() -> Arrays:
            raw = self.raw_features(sample)
            raw = {name: block[sample.first :] for name, block in raw.items()}
            scales = learn_scales(raw, sample.training)
            features = standardise(raw, scales)
            squares = squared_distances(features["observed"], features["observed"][sample.training])
            np.fill_diagonal(squares, np.inf)
            remote = remoteness(squares)
            usual = np.array(np.median(remote[sample.training]))
            features["=novelty"] = _novelty(remote, usual)
            # Kernels come in the order of the blocks, which a cache need not keep.
            blocks = {f"block {k:03} {name}": b for k, (name, b) in enumerate(features.items())}
            return {**scales, **blocks, "usual remoteness": usual}

        return self.cached("features", sample, embed)


def _blocks(embedding: Arrays) -> Features:
    names = sorted(name for name in embedding if name.startswith("block "))
    return {name[len("block 000 ") :]: embedding[name] for name in names}


def _novelty(remote: Floats, usual: Floats) -> Floats:
    """Return (n, 1): how many times farther than usual each curve is from the training part."""
    return ((remote + 0.02) / (usual + 0.02)).clip(0.2, 30)[:, None]
