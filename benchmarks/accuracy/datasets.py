"""The real series, read as an import would read them."""

import os
import sys
from dataclasses import dataclass
from pathlib import Path

from benchmarks.accuracy.trials import Series
from curvecast.series import Readings, SeriesSpec, cut_periods, fill_gaps, infer_step
from curvecast_server.imports.reader.contents import SeriesContents
from curvecast_server.imports.reader.options import ReadOptions
from curvecast_server.imports.reader.read import read_file


def data_folder() -> Path:
    """Return the folder of real files that the environment names."""
    if "CURVECAST_TEST_DATA" not in os.environ:
        sys.exit("Set CURVECAST_TEST_DATA to the folder of real files.")
    return Path(os.environ["CURVECAST_TEST_DATA"])


@dataclass(frozen=True)
class Source:
    """One column of one file."""

    name: str
    file: str
    column: str
    holidays: str
    timezone: str | None = None

    def read(self, folder: Path) -> Series:
        contents, _ = read_file((folder / self.file).read_bytes(), ReadOptions(value=self.column))
        assert isinstance(contents, SeriesContents)
        spec = SeriesSpec("day", infer_step(contents.stamps), self.timezone)
        periods = cut_periods(Readings.of(contents.stamps, contents.values, self.timezone), spec)
        filled = fill_gaps(periods.values, spec.grid)
        return Series(self.name, periods.starts[filled.usable], filled.values, self.holidays)


_A40, _SMARD = "tris_a40_2014.csv", "smard_load_2024_15min.csv"
TAXI = Source("taxi", "nab_nyc_taxi.csv", "value", "US")
MAIN = (
    Source("I-94", "i94_metro_interstate_traffic_volume.csv", "traffic_volume", "US"),
    TAXI,
    Source("A40", _A40, "Total Carriageway Flow", "GB-ENG"),
    Source("SMARD", _SMARD, "Netzlast [MWh] Originalauflösungen", "DE", "Europe/Berlin"),
)
OTHER = (
    Source("A40 lorries", _A40, "Total Flow vehicles above 11.6m", "GB-ENG"),
    Source("A40 speed", _A40, "Speed Value", "GB-ENG"),
    Source(
        "SMARD residual", _SMARD, "Residuallast [MWh] Originalauflösungen", "DE", "Europe/Berlin"
    ),
    Source(
        "SMARD pumping", _SMARD, "Pumpspeicher [MWh] Originalauflösungen", "DE", "Europe/Berlin"
    ),
)
"""Other quantities from the same files, with other noise: small counts, jams, weather, markets."""
