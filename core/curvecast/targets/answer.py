"""A question's bands, paths and summaries, put together as a `Prediction`."""

from collections.abc import Collection
from dataclasses import dataclass

from curvecast.arrays import Floats
from curvecast.options import BandName, Coverage
from curvecast.results.prediction import Prediction, Typicality
from curvecast.targets.adaptive import Adaptive
from curvecast.targets.ahead import Ahead, Horizon
from curvecast.targets.bands import Bands
from curvecast.targets.covariate_effect import covariate_effect
from curvecast.targets.draws import Draws
from curvecast.targets.notices import atypical_notice
from curvecast.targets.summaries.request import SummaryRequest
from curvecast.targets.summaries.summarise import summarise


@dataclass(frozen=True, eq=False)
class Wanted:
    """The parts of an answer that were asked for, each checked already."""

    bands: Collection[BandName]
    phase_coverage: Coverage
    draws: Draws
    horizon: Horizon | None
    summaries: SummaryRequest | None


def answer(maker: Bands, wanted: Wanted) -> Prediction:
    """Work out each part. The warnings are the `maker`'s, and those that the work adds."""
    engine, alignment, span = maker.engine, maker.alignment, wanted.horizon
    forecast = maker.forecast(wanted.draws.probabilities) if "forecast" in wanted.bands else None
    amplitude = maker.amplitude() if "amplitude" in wanted.bands else None
    phase = maker.phase(wanted.phase_coverage) if "phase" in wanted.bands else None
    ahead = Ahead(engine, maker.bounds) if isinstance(engine, Adaptive) else None
    rolling = ahead.band(span, maker.coverage, wanted.draws) if ahead and span else None
    ranking = engine.typicality()
    warnings = (*maker.notices, *([atypical_notice(ranking.p_value)] if ranking.is_unusual else ()))
    summaries = None
    if wanted.summaries:
        through = ahead.through if ahead else lambda slot: engine
        summaries = summarise(wanted.summaries, through, alignment, maker.bounds)
    return Prediction(
        grid=alignment.history.grid.copy(),
        observed=engine.observation.on_grid(),
        pattern=engine.observation.window.pattern,
        forecast=forecast,
        amplitude=amplitude,
        phase=phase,
        landmarks=maker.landmarks(amplitude, phase) if amplitude and phase else (),
        typicality=Typicality(ranking.p_value),
        warnings=warnings,
        ahead=rolling,
        covariate_effect=covariate_effect(maker, forecast, span, rolling) if forecast else None,
        samples=_samples(maker, ahead, wanted),
        summaries=summaries,
        day_kind=alignment.day_kind,
        holiday=alignment.holiday,
    )


def _samples(maker: Bands, ahead: Ahead | None, wanted: Wanted) -> Floats | None:
    if not (count := wanted.draws.samples):
        return None
    return (
        ahead.samples(wanted.horizon, count) if ahead and wanted.horizon else maker.samples(count)
    )
