"""Every layout gives each sensor its own readings, and a file that is not plain is asked about."""

import pandas as pd
import pytest

from curvecast_server.imports.reader import limits
from curvecast_server.imports.reader.sensors import regrouping
from tests.app.fleets.importing.files import (
    codes,
    csv,
    long,
    one_file_each,
    readings,
    wide,
    zipped,
)

LABELS = ["#12", "007", "7", "1.0", "20240101", "NA", "Süd, Tor", "=1+1", "Total"]
WRITERS = {
    "long": lambda frame: csv(long(frame)),
    "long, by sensor": lambda frame: csv(frame.unstack().rename_axis(["site", "t"]).reset_index()),
    "long, in Parquet": lambda frame: long(frame).to_parquet(),
    "wide": csv,
    "wide, in Parquet": lambda frame: frame.to_parquet(),
    "files": one_file_each,
}


@pytest.mark.parametrize("layout", WRITERS)
def test_the_layout_is_inferred_and_labels_stay_text(send, stored, layout):
    frame = wide(LABELS[:-1] if "wide" in layout else LABELS)
    report = send(WRITERS[layout](frame))
    assert stored() == readings(frame)
    assert (report["layout"], report["step"]) == (layout.partition(",")[0], "1h")
    assert (report["added"], report["new_sensors"]) == (frame.size, frame.shape[1])


@pytest.mark.parametrize("order", ["time", "sensor"])
def test_a_parquet_file_past_the_row_limit_is_read_in_parts(send, stored, monkeypatch, order):
    monkeypatch.setattr(regrouping, "PART_CELLS", 300)
    monkeypatch.setattr(regrouping, "MOST_ROWS_WHOLE", 100)
    monkeypatch.setattr(limits, "ROWS", limits.Limit(200, "rows"))
    frame = wide(LABELS)
    table = long(frame).sort_values(order)
    report = send(table.to_parquet(index=False), filter=["sensor=007", "sensor=7"])
    assert (report["rows_read"], stored()) == (frame.size, readings(frame[["007", "7"]]))
    send(table.to_parquet(index=False))
    assert stored() == readings(frame)
    table.iloc[400, 2] = 1e300
    assert "row 401" in send(table.to_parquet(index=False), 422)["detail"]


def test_headers_with_the_word_for_a_sensor_are_labels(send, stored):
    frame = wide(["Station (North)", "Sensor 2", "Lane 1"]) % 5
    send(csv(frame))
    assert stored() == readings(frame)


def test_a_row_may_be_a_sensors_day(send, stored):
    frame = wide()
    table = long(frame)
    days = table.pivot_table(
        "flow", ["sensor", table.time.dt.date], table.time.dt.strftime("%H:%M")
    )
    send(days.to_csv().encode())
    assert stored() == readings(frame)


def test_events_are_counted_for_each_sensor(send, stored):
    data = b"time,gate\n" + b"2024-01-13 08:00:07,a\n2024-01-13 08:00:07,b\n" * 3
    report = send(data, sensor="gate", aggregation="count", step="1h")
    assert (report["added"], report["absent"], set(stored())) == (6, "zero", {"a", "b"})


def test_labels_under_an_unknown_name_are_taken_if_words_and_asked_for_if_numbers(send, stored):
    assert send(csv(long(wide(), "street")), dry_run=True)["sensor"] == ["street"]
    data = csv(long(wide(["1", "2"]), "post"))
    problem = send(data, 422)
    assert (problem["code"], problem["option"]) == ("ambiguous_file", "sensor")
    send(data, sensor=problem["candidates"][0])
    assert set(stored()) == {"1", "2"}


def test_a_second_column_that_divides_a_sensor_is_asked_for(send, stored):
    table = pd.concat([long(wide(seed=lane)).assign(lane=lane) for lane in (1, 2)])
    assert send(csv(table), 422)["candidates"][:2] == ["sensor", "lane"]
    problem = send(csv(table), 422, sensor="sensor")
    assert (problem["option"], problem["candidates"]) == ("sensor", ["lane"])
    send(csv(table), sensor=["sensor", "lane"])
    assert stored()["south / 2"] == readings(wide(seed=2))["south"]


def test_one_sensors_file_is_asked_about_unless_a_zip_names_it(send, stored):
    assert send(csv(wide(["flow"])), 422)["candidates"] == ["wide"]
    send(csv(wide(["flow"])), layout="wide")
    send(one_file_each(wide(["east"])))
    assert set(stored()) == {"flow", "east"}


def test_columns_that_are_passed_over_are_named_and_can_be_chosen(send, stored):
    data = csv(wide(["a", "b", "Total"]).assign(weather="dry"))
    assert "'Total', 'weather'" in codes(send(data))["columns_passed_over"]["message"]
    send(data, layout="wide", sensor="Total")
    assert set(stored()) == {"a", "b", "Total"}


@pytest.mark.parametrize(
    ("write", "options"), [(long, {"sensor": "sensor"}), (None, {"layout": "wide"})]
)
def test_a_zip_may_hold_monthly_tables(send, stored, write, options):
    months = [wide(start=start) for start in ("2024-01-30", "2024-02-01")]
    files = {f"{k}.csv": csv(write(one) if write else one) for k, one in enumerate(months)}
    assert "=".join(*options.items()) in send(zipped(files), 422)["detail"]
    send(zipped(files), **options)
    assert stored() == readings(pd.concat(months))


def test_the_lanes_of_different_files_are_not_merged_unasked(send, stored):
    data = zipped({f"{k}.csv": csv(long(wide(["1", "2"], seed=k), "lane")) for k in (7, 8)})
    assert send(data, 422, sensor="lane")["candidates"] == ["files", "long"]
    send(data, sensor="lane", layout="files")
    assert stored()["8 / 1"] == readings(wide(["1", "2"], seed=8))["1"]


def test_one_file_settles_the_order_of_dates_for_another(send, stored):
    frames = {"a.csv": wide(["flow"], "2024-02-01"), "b.csv": wide(["flow"], "2024-02-13")}
    send(zipped({x: csv(one, date_format="%d/%m/%Y %H:%M") for x, one in frames.items()}))
    assert min(stored()["a"]) == "2024-02-01T00:00:00"


@pytest.mark.parametrize(
    ("cells", "unit"), [(("1.250", "1.250,5"), None), (("1.25 kW", "980 W"), "W")]
)
def test_one_sensor_settles_the_spelling_of_numbers_for_another(send, stored, cells, unit):
    table = long(wide())
    table["flow"] = list(cells) * 48
    assert send(csv(table, sep="\t"))["unit"] == unit
    assert set(stored()["north"].values()) == {1250}


@pytest.mark.parametrize(
    ("layout", "option", "advice"),
    [
        ("long", "filter", "sensor=sensor"),
        ("wide", "value", "layout=wide"),
        ("files", "sheet", "layout=files"),
    ],
)
def test_a_collections_refusal_points_to_the_fleet(client, send, stored, layout, option, advice):
    data = WRITERS[layout](wide())
    problem = client.post("/v1/collections/c/imports", content=data).json()
    assert (problem["code"], problem["option"]) == ("ambiguous_file", option)
    assert f"`{advice}` by `POST /v1/fleets/NAME/imports`" in problem["detail"]
    send(data, **dict([advice.split("=")]))
    assert stored() == readings(wide())
