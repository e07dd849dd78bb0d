"""Series, long tables, rows and columns, and the questions that a table leaves open."""

import json

import numpy as np
import pandas as pd
import pytest

from curvecast_server.imports.reader.errors import NotInFile, UnreadableFile
from tests.app.imports.samples import (
    FRAME,
    READINGS,
    VALUES,
    read,
    readings,
    refusal,
    table,
    warning_codes,
)

GRID = [0, 0.5, 1, 2, 4]
IDS = ["ann", "bob", "cy", "di"]
CURVES = VALUES[:20].reshape(4, 5)
WIDE = pd.DataFrame(CURVES, pd.Index(IDS, name="id"), pd.Index(GRID, name="time"))
LONG = WIDE.stack().rename("value").reset_index()
DAYS = pd.DataFrame(VALUES.reshape(4, 24), pd.date_range("2024-01-11", periods=4, name="date"))


@pytest.mark.parametrize(
    ("data", "options"),
    [
        (LONG.to_csv(index=False), {}),
        (LONG.to_csv(), {}),
        (LONG.sample(frac=1, random_state=0).to_csv(index=False), {}),
        (LONG.to_csv(index=False, header=["unique_id", "ds", "y"]), {}),
        (LONG.to_csv(index=False, header=["child", "age", "height"]), {}),
        (LONG.to_csv(index=False, header=list("abc")), {"id": "a", "time": ["b"]}),
        (LONG.to_csv(index=False, header=list("abc")), {"id": "a", "value": "c"}),
        (LONG.to_csv(index=False, header=False), {"layout": "long"}),
        (LONG.to_csv(index=False) + "Total,30,12345\n", {}),
        (LONG.to_json(orient="records"), {}),
        (WIDE.to_csv(), {}),
        (WIDE.to_csv(sep=";", decimal=","), {"layout": "rows"}),
        (WIDE.rename_axis(None).to_csv(), {"layout": "rows"}),
        (WIDE.rename_axis("child").to_csv(), {"layout": "rows", "header": True}),
        (WIDE.rename_axis("child").to_csv(), {"layout": "rows", "id": "child"}),
        ("Growth study,2024\n" + WIDE.to_csv(), {}),
        (WIDE.add_prefix("age_").assign(Total=1).to_csv(), {}),
        (WIDE.iloc[:, ::-1].add_prefix("t").to_csv(), {}),
        (WIDE.T.to_csv(), {}),
        (WIDE.T.iloc[[2, 0, 1, 4, 3]].to_csv(), {"layout": "columns"}),
        (WIDE.T.rename_axis(None).to_csv(), {"layout": "columns"}),
        (WIDE.T.reset_index().to_csv(), {"layout": "columns"}),
        (
            json.dumps(
                {
                    "grid": GRID,
                    "curves": [{"id": name, "values": list(WIDE.loc[name])} for name in IDS],
                }
            ),
            {},
        ),
    ],
    ids=lambda case: "" if isinstance(case, dict) else case[:25],
)
def test_the_same_curves_in_every_layout(data, options):
    contents, _ = read(data, **options)
    assert (contents.grid.tolist(), sorted(contents.ids)) == (GRID, IDS)
    np.testing.assert_array_equal(contents.values[np.argsort(contents.ids)], CURVES)


@pytest.mark.parametrize("curves", [CURVES, np.sort(CURVES)], ids=["any", "rising"])
def test_a_bare_matrix_keeps_its_first_row_and_needs_its_layout(curves):
    data = pd.DataFrame(curves).to_csv(index=False, header=False)
    assert refusal(data) == ("layout", ["rows", "columns", "long"])
    np.testing.assert_array_equal(read(data, layout="rows")[0].values, curves)


def test_pandas_default_labels_are_no_values():
    for data in (pd.DataFrame(CURVES).to_csv(), pd.DataFrame(CURVES).to_csv(index=False)):
        np.testing.assert_array_equal(read(data, layout="rows")[0].values, CURVES)
    data = pd.DataFrame(CURVES.T).to_csv()
    np.testing.assert_array_equal(read(data, layout="columns")[0].values, CURVES)


def test_columns_with_no_times_are_all_curves():
    data = pd.DataFrame(np.sort(CURVES).T).add_prefix("child").to_csv(index=False)
    contents, _ = read(data, layout="columns")
    assert (contents.values.shape, contents.grid) == ((4, 5), None)


def test_a_class_in_the_first_column_is_warned_of_until_it_is_named():
    data = pd.DataFrame(CURVES, [1, -1, 1, -1]).to_csv(header=False, sep=" ")
    assert warning_codes(data, layout="rows") == ["suspected_label_column"]
    contents, _ = read(data, layout="rows", group="1")
    assert (contents.groups, contents.values.shape) == (["1", "-1", "1", "-1"], (4, 5))


def test_a_short_row_and_an_absent_point_are_gaps():
    assert np.isnan(read(WIDE.to_csv() + "ed,1,2\n")[0].values[-1]).tolist() == [0, 0, 1, 1, 1]
    assert np.isnan(read(LONG[1:].to_csv(index=False))[0].values[0]).tolist() == [1, 0, 0, 0, 0]


def test_one_id_on_two_different_rows_is_refused():
    with pytest.raises(UnreadableFile, match="Rows 2 and 6 are both for 'ann'"):
        read(WIDE.to_csv() + "ann,1,2,3,4,5\n")


def test_a_long_table_has_one_group_for_each_curve():
    data = LONG.assign(group=np.repeat(list("aabb"), 5))
    assert read(data.to_csv(index=False))[0].groups == list("aabb")
    with pytest.raises(UnreadableFile, match="one group"):
        read(data.assign(group=list("ab") * 10).to_csv(index=False))


def test_ids_with_a_day_of_timestamps_each_are_curves():
    contents, _ = read(table("unique_id,ds,y", "d{t.day},{t},{v}"))
    assert (contents.ids, contents.grid.tolist()) == (["d11", "d12", "d13", "d14"], [*range(24)])
    np.testing.assert_array_equal(contents.values.ravel(), VALUES)


def test_one_id_with_timestamps_is_a_series():
    assert readings(table("unique_id,ds,y", "a,{t},{v}")) == READINGS


@pytest.mark.parametrize(
    "header", [[f"{k:02}:00" for k in range(24)], [*range(24)], [f"H{k + 1}" for k in range(24)]]
)
def test_a_row_for_each_day_is_a_series(header):
    assert readings(DAYS.to_csv(header=header)) == READINGS


def test_several_value_columns_are_asked_about():
    data = table("time,flow,speed,note", "{t},{v},60,ok")
    assert refusal(data) == ("value", ["flow", "speed"])
    assert readings(data, value="FLOW") == readings(data, value="2") == READINGS
    with pytest.raises(NotInFile, match=r"no column 'flw'.*'flow'"):
        read(data, value="flw")


def test_a_column_that_is_nearly_empty_is_still_a_candidate():
    frame = pd.concat([FRAME] * 20, ignore_index=True)
    frame.loc[1000, "rain"] = 0.5
    assert refusal(frame.to_csv(index=False)) == ("value", ["flow", "rain"])


@pytest.mark.parametrize(
    ("name", "labels", "lag"),
    [
        ("sensor", ["a", "b"], "0s"),
        ("unique_id", ["a", "b"], "0s"),
        ("road", ["a", "b"], "0s"),
        ("code", [7, 8], "0s"),
        ("sensor", [7, 8], "4s"),
        ("road", ["a", "b"], "4s"),
        ("station", ["a", "b"], "30D"),
    ],
)
def test_several_sensors_are_never_mixed(name, labels, lag):
    other = pd.DataFrame({"time": FRAME.time + pd.Timedelta(lag), "flow": 1.0, name: labels[1]})
    both = pd.concat([FRAME.assign(**{name: labels[0]}), other]).sort_values("time", kind="stable")
    data = both.to_csv(index=False)
    option, candidates = refusal(data, value="flow")
    assert (option, candidates) == ("filter", [f"{name}={label}" for label in labels])
    assert readings(data, filter=candidates[:1]) == READINGS


def test_a_filter_that_matches_nothing_names_the_labels():
    data = table("time,sensor,flow", "{t},a,{v}")
    assert refusal(data, filter=["sensor=b"]) == ("filter", ["sensor=a"])


def test_rows_repeated_for_another_column_are_one_sensor():
    both = pd.concat([FRAME.assign(weather="rain"), FRAME.assign(weather="mist")])
    assert set(readings(both.to_csv(index=False))) == set(READINGS)
    assert set(readings(both.sort_values("time", kind="stable").to_csv(index=False))) == set(
        READINGS
    )


def test_a_climate_table_has_years_for_ids_and_no_annual_point():
    data = "Year,Jan,Feb,Mar,Annual\n2020,1,2,6,3\n2021,2,3,7,4\n"
    contents, _ = read(data, layout="rows")
    assert (contents.ids, contents.values.tolist()) == (["2020", "2021"], [[1, 2, 6], [2, 3, 7]])


def test_an_option_with_no_effect_is_warned_of():
    assert warning_codes(table("time,kind,flow", "{t},a,{v}"), group="kind") == ["option_unused"]


def test_names_of_days_are_not_sensors():
    days = pd.date_range("2020-01-01", periods=800)
    data = pd.DataFrame({"date": days, "wd": days.strftime("%a"), "flow": 1}).to_csv(index=False)
    assert len(readings(data)) == 800


def test_digits_for_dates_are_found_after_a_station_with_no_header():
    assert readings(table("", "US1,{t:%Y%m%d%H},{v},7,8"), value="3") == READINGS


def test_ids_of_a_long_table_may_be_dates():
    contents, _ = read(table("id,time,value", "{t:%Y-%m-%d},{t.hour},{v}"), layout="long")
    assert (contents.ids[0], contents.values.shape) == ("2024-01-11", (4, 24))


def test_a_header_of_bare_numbers_is_warned_of_until_it_is_settled():
    data = "1,2,3,4,5\n2,9,4,1,7\n3,3,8,2,2\n"
    assert warning_codes(data, layout="rows") == ["header_assumed"]
    assert len(read(data, layout="rows", header=False)[0].values) == 3
