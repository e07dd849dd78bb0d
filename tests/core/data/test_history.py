import numpy as np
import pytest

from curvecast import Calendar, Forecaster
from curvecast.evaluation.simulated import traffic
from tests.core.checks import assert_same_bands
from tests.core.samples import CURVES, TODAY


def test_a_group_is_learned_from_alone():
    ids, groups = np.arange(100).astype(str), np.where(np.arange(100) < 40, "low", "high")
    both = Forecaster().fit(CURVES[:100] + 5 * (groups == "high")[:, None], ids=ids, groups=groups)
    alone = Forecaster().fit(CURVES[:40], ids=ids[:40])
    assert_same_bands(both.predict(TODAY[:12], group="low"), alone.predict(TODAY[:12]))
    assert (both.template("low") == alone.template()).all()


def test_days_fall_into_weekday_and_weekend_groups():
    calendar = Calendar(period="day", starts=np.datetime64("2024-01-01") + np.arange(140))
    model = Forecaster().fit(traffic(140, 48), np.arange(48) / 2, calendar=calendar)
    peaks = {
        group: [
            m.template_time for m in model.predict([], group=group).landmarks if m.kind == "peak"
        ]
        for group in ("weekday", "weekend")
    }
    assert peaks == {
        "weekday": pytest.approx([7.8, 17], abs=0.6),
        "weekend": pytest.approx([13.8], abs=0.6),
    }
