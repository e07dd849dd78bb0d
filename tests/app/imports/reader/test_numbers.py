"""Numbers with any decimal and thousands mark, and cells that are not numbers."""

import pytest

from curvecast_server.imports.reader.errors import AmbiguousFile, UnreadableFile
from tests.app.imports.samples import CSV, READINGS, read, readings, table, warning_codes


def column(cells, delimiter=";"):
    rows = [f'2024-01-{day + 1:02}{delimiter}"{cell}"' for day, cell in enumerate(cells)]
    return "\n".join([f"date{delimiter}flow", *rows])


@pytest.mark.parametrize(
    ("thousands", "decimal"),
    [(",", "."), (".", ","), ("", ","), (" ", ","), ("\u00a0", ","), ("\u202f", "."), ("'", ".")],
)
@pytest.mark.parametrize("delimiter", ",;\t|")
def test_marks_are_settled_by_the_column(thousands, decimal, delimiter):
    marks = str.maketrans({",": thousands, ".": decimal})

    def row(t, v):
        number = f"{v:,}".translate(marks)
        return f'{t}{delimiter}"{number}"'

    data = table(f"time{delimiter}flow", row)
    assert readings(data) == READINGS


COUNTS = ["627", "980", "1.250", "2.337", "5.798", "6.100", "4.020"]


@pytest.mark.parametrize(
    ("cells", "delimiter", "expected"),
    [
        (COUNTS, ";", [627, 980, 1250, 2337, 5798, 6100, 4020]),
        (["627", "1,250"], ",", [627, 1250]),
        (["1,250", "2,500"], ",", [1250, 2500]),
        (["1.250", "2.500"], ",", [1.25, 2.5]),
        (["1.250", "0.500"], ";", [1.25, 0.5]),
        (["1.250", "1.000.000"], ";", [1250, 1e6]),
        (["12,34,567.5", "1e3", "+2", ".5"], ",", [1234567.5, 1000, 2, 0.5]),
        (["−1.5", "(2.5)", "3.5-", "４"], ",", [-1.5, -2.5, -3.5, 4]),
        (["12 kWh", "13.5 kWh"], ",", [12, 13.5]),
        (["$1,200.50", "-$3.00"], ",", [1200.5, -3]),
        (["45%", "7,5 %"], ";", [45, 7.5]),
    ],
)
def test_spellings(cells, delimiter, expected):
    assert read(column(cells, delimiter))[0].values.tolist() == expected


@pytest.mark.parametrize(
    ("cells", "delimiter"),
    [(["1.250", "2.500"], ";"), (["1,250", "2,500"], "\t"), (["1,5", "2.5"], ";"), (COUNTS, ",")],
)
def test_an_unsettled_mark_is_asked_about(cells, delimiter):
    with pytest.raises(AmbiguousFile) as refusal:
        read(column(cells, delimiter))
    assert refusal.value.option == "decimal"


def test_the_option_or_another_column_settles_the_mark():
    assert read(column(["1.250", "2.500"]), decimal=",")[0].values.tolist() == [1250, 2500]
    data = "date;flow;speed\n2024-01-01;1.250;88,5\n2024-01-02;2.500;90,1\n"
    assert read(data, value="flow")[0].values.tolist() == [1250, 2500]


def test_unquoted_decimal_commas_among_commas_are_refused():
    with pytest.raises(UnreadableFile, match="Row 2 has 3 cells"):
        read(CSV.replace(".", ","))


@pytest.mark.parametrize("marker", ["", "NA", "n/a", "NaN", "null", "-", "#N/A", "?"])
def test_usual_markers_mean_no_data(marker):
    data = f"{CSV}2024-01-20 00:00,{marker}\n"
    findings = read(data)[1]
    assert (readings(data), findings.skipped, findings.warnings) == (READINGS, {"no_value": 1}, [])


@pytest.mark.parametrize("cell", ["ERR", "inf", "1e999", "12abc", "0x10", "5 MW"])
def test_an_odd_cell_is_skipped_and_named(cell):
    data = f"{CSV}2024-01-20 00:00,{cell}\n"
    findings = read(data)[1]
    assert (readings(data), findings.skipped) == (READINGS, {"not_a_number": 1})
    assert f"'{cell}' (row 98, column 'flow')" in findings.warnings[0].message


def test_many_odd_cells_are_refused_until_they_are_declared():
    data = CSV + "".join(f"2024-01-20 {hour:02}:00,offline\n" for hour in range(24))
    with pytest.raises(UnreadableFile, match="`missing`"):
        read(data)
    assert readings(data, missing=["OFFLINE"]) == READINGS


@pytest.mark.parametrize("code", ["-999", "-9999.0", "99999", "65535", "9.96921e36"])
def test_a_likely_code_is_kept_with_a_warning_until_it_is_declared(code):
    data = f"{CSV}2024-01-20 00:00,{code}\n"
    assert warning_codes(data) == ["suspected_no_data_code"]
    assert readings(data)[-1][1] == float(code)
    assert readings(data, missing=[f"{float(code):g}"]) == READINGS


def test_a_code_among_the_other_values_is_just_a_value():
    assert warning_codes(f"{CSV}2024-01-20 00:00,999\n") == []


@pytest.mark.parametrize(
    ("cells", "options", "expected"),
    [
        (["120 W", "980 W", "1.04 kW"], {}, [120, 980, 1040]),
        (["2.5 kW", "1.001 kW", "980 W", "0 W", "1.2 MW"], {}, [2500, 1001, 980, 0, 1.2e6]),
        (["120W", "-1,04kW", "980W"], {}, [120, -1040, 980]),
        (["900 kWh", "1.1 MWh"], {}, [900, 1100]),
        (["850 ms", "1.2 s", "900 ms"], {}, [850, 1200, 900]),
        (["900 KiB", "1.5 MiB"], {}, [900, 1536]),
        (["950", "1.2 K", "3.1 Mil"], {}, [950, 1200, 3.1e6]),
        (["273 K", "280.5 K"], {}, [273, 280.5]),
        (["500 W", "1.5 kW"], {"unit": "kW"}, [0.5, 1.5]),
        (["1.5 kW", "2.5 kW"], {"unit": "W"}, [1500, 2500]),
    ],
)
def test_units_with_other_prefixes_are_converted(cells, options, expected):
    assert read(column(cells), **options)[0].values.tolist() == expected


def test_a_conversion_is_reported_and_another_quantity_is_not_converted():
    assert warning_codes(column(["1 W", "2 W", "3 kW"])) == ["units_converted"]
    assert read(column(["1 W", "2 W", "3 kV"]))[1].skipped == {"not_a_number": 1}
    assert read(column(["1 mph", "2 mph", "3 kph"]))[0].values.tolist() == [1, 2]


@pytest.mark.parametrize("code", [-999, -99.9, 9999, 65535])
def test_a_column_of_nothing_but_codes_is_refused(code):
    with pytest.raises(UnreadableFile, match="codes for no data"):
        read(column([code] * 20, ","))


def test_a_few_values_that_could_be_codes_are_kept():
    assert warning_codes(column([999])) == []
    for cells in ([-999], [255] * 20, [-6999] * 20):
        assert warning_codes(column(cells)) == ["suspected_no_data_code"]
