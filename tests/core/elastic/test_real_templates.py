"""The default template of real data has the peaks that the data have, and no others."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import find_peaks

from curvecast.elastic.options import AlignmentOptions
from curvecast.elastic.registration import describe_smoothing, fit_template

PROMINENCE = 0.05
"""A peak counts if it stands out by this share of the template's range."""


def cut(stamps, values, step, period="%F", slot="%T"):
    series = pd.Series(np.asarray(values, float), pd.DatetimeIndex(stamps).floor(step))
    table = series.groupby([series.index.strftime(period), series.index.strftime(slot)]).mean()
    return table.unstack().drop(columns="02-29", errors="ignore").dropna().to_numpy()


def pems(folder):
    rows = pd.read_csv(folder / "pems_5min_2016_jan_feb.csv")
    return cut(pd.to_datetime(rows.iloc[:, 0], dayfirst=True), rows.iloc[:, 1], "5min")


def a40(folder):
    rows = pd.read_csv(folder / "tris_a40_2014.csv", skiprows=4, header=None)
    return cut(pd.to_datetime(rows[0] + " " + rows[1], dayfirst=True), rows[3], "15min")


def i94(folder):
    rows = pd.read_csv(folder / "i94_metro_interstate_traffic_volume.csv")
    return cut(rows["date_time"], rows["traffic_volume"], "h")


def taxi(folder):
    rows = pd.read_csv(folder / "nab_nyc_taxi.csv")
    return cut(rows["timestamp"], rows["value"], "30min")


def jfk(folder):
    rows = pd.read_csv(folder / "noaa_cdo_jfk.csv", usecols=["DATE", "TMAX"])
    return cut(rows["DATE"], rows["TMAX"], "D", period="%Y", slot="%m-%d")


def template_of(curves, smoothing="auto"):
    return fit_template(curves, np.arange(float(curves.shape[1])), AlignmentOptions(smoothing))


def peaks_of(template):
    return find_peaks(template.values, prominence=PROMINENCE * np.ptp(template.values))[0]


@pytest.mark.parametrize(
    ("read", "span", "windows"),
    [
        # Hours of the day. At PeMS, flow breaks down after the rush and then recovers.
        # The first two peaks must show; a third is slight, and may.
        (pems, 24, [(6, 7.25), (9, 11), (14, 17)]),
        (a40, 24, [(8, 10.5), (15, 17.5)]),
        (i94, 24, [(7, 9), (16, 17)]),
        (taxi, 24, [(8, 10.5), (18.5, 20.5), (13, 15.5)]),
        (jfk, 365, [(190, 215)]),
    ],
)
def test_templates_have_the_real_peaks_and_no_false_ones(real_data, read, span, windows):
    curves = read(real_data)
    for half in (curves[::2], curves[1::2]):
        template = template_of(half)
        times = peaks_of(template) * span / curves.shape[1]
        inside = np.array([(start <= times) & (times <= end) for start, end in windows])
        assert inside.any(axis=0).all(), times
        assert inside.sum(axis=1).max() == 1, times
        assert inside[:2].any(axis=1).all(), times
        assert template.values.max() == pytest.approx(half.mean(axis=0).max(), rel=0.12)


@pytest.mark.parametrize("read", [pems, jfk])
def test_without_smoothing_the_same_check_finds_false_peaks(real_data, read):
    assert len(peaks_of(template_of(read(real_data)[::2], "none"))) > 10


def test_growth_curves_are_left_smooth_and_keep_the_pubertal_spurt(real_data):
    table = pd.read_csv(real_data / "berkeley_growth_velocity.csv").to_numpy()
    ages, curves = table[:, 0], table[:, 1:].T
    template = template_of(curves)
    assert describe_smoothing(template) == "none"
    spurt = peaks_of(template)[-1]
    assert 11.5 < ages[spurt] < 13.5
    assert template.values[spurt] > curves.mean(axis=0)[spurt] + 1


def test_heartbeats_keep_their_sharp_first_peak(real_data):
    curves = np.loadtxt(real_data / "ECG200_TRAIN.txt")[:, 1:]
    template = template_of(curves)
    assert peaks_of(template)[0] < 5
    assert template.values.max() > 0.9 * curves.mean(axis=0).max()
