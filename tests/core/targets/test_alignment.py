import numpy as np
import pytest

from curvecast import Bounds, Calendar
from curvecast._runtime.cache import MemoryCache
from curvecast.data.calendar import day_kinds
from curvecast.data.history import History
from curvecast.elastic.options import AlignmentOptions
from curvecast.elastic.registration import fit_template
from curvecast.evaluation.simulated import traffic
from curvecast.targets.alignment import Alignment

CURVES, GRID = traffic(430, 12), np.arange(0.0, 24, 2)
STEPS = np.arange(len(CURVES))
STARTS = {
    "day": np.datetime64("2024-01-01") + STEPS,
    "week": np.datetime64("2024-01-01") + 7 * STEPS,
    "year": (np.datetime64("1700") + STEPS).astype("datetime64[D]"),
}


def aligned(rows, period="day", cache=None, starts=None, ids=None):
    starts = STARTS[period] if starts is None else starts
    calendar = Calendar(period=period, starts=starts[rows])
    history = History.of(GRID, CURVES[rows], calendar=calendar, ids=ids)
    return Alignment(history, AlignmentOptions(penalty=0), Bounds(min=0), cache or MemoryCache())


@pytest.mark.parametrize("period", STARTS)
@pytest.mark.parametrize("slides", [False, True])
def test_most_new_periods_keep_the_template_and_register_only_their_blocks(
    period, slides, monkeypatch
):
    cache, register, counts, templates = MemoryCache(), Alignment._register, [], set()

    def counted(self, curves, pool):
        counts[-1] += len(curves)
        return register(self, curves, pool)

    monkeypatch.setattr(Alignment, "_register", counted)
    for stop in range(365, 421):
        alignment = aligned(slice(slides * (stop - 365), stop), period, cache)
        counts.append(0)
        alignment.registered()
        a_later_monday = np.array(["2030-01-07"], "datetime64[D]")
        template = alignment.on(a_later_monday, adaptive=True).template().values.tobytes()
        assert template not in templates or counts[-1] <= 3 * 28
        templates.add(template)
    assert 2 <= len(templates) <= 8


def test_blocks_give_the_registration_of_the_whole_history_and_are_its_only_copy():
    alignment = aligned(np.delete(np.arange(300), np.arange(100, 170)))
    blocks, history = alignment.registered(), alignment.history
    for kind in range(3):
        rows = day_kinds(history.calendar.starts) == kind
        own = alignment.on(history.calendar.starts[rows][:1], adaptive=True)
        whole = own.register(history.curves[rows])
        np.testing.assert_array_equal(blocks.amplitude[rows], whole.amplitude)
        np.testing.assert_array_equal(blocks.phase[rows], whole.phase)
    assert alignment.cache.size < 1.5 * (blocks.amplitude.nbytes + blocks.phase.nbytes)


@pytest.mark.parametrize(
    "alignment",
    [aligned(slice(95), "week"), aligned(slice(200), "year", starts=STARTS["day"])],
    ids=["short", "all in one period"],
)
def test_a_series_with_no_blocks_to_spare_learns_from_all_its_training_part(alignment):
    training = alignment.history.curves[: len(alignment.history) // 2]
    expected = fit_template(training, GRID, alignment.options)
    np.testing.assert_array_equal(alignment.template().values, expected.values)


def test_the_dates_of_the_calibration_part_have_no_say_in_the_template():
    ids = STEPS[:200].astype(str)
    first, monday = aligned(slice(200), ids=ids), STARTS["day"][:1]
    moved = STARTS["day"].copy()
    calibration = first.history.arrival[100:] - first.history.arrival.min()
    moved[calibration] += np.where(np.arange(100) % 2, 1000, -1000)
    second = aligned(slice(200), starts=moved, ids=ids)
    templates = (each.on(monday, adaptive=False).template().values for each in (first, second))
    np.testing.assert_array_equal(*templates)
