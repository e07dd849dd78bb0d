"""The options of a fleet's import, and its report."""

from dataclasses import replace

from pydantic import BaseModel, Field

from curvecast.series import Period
from curvecast.series.spec import Absence, Aggregation, StampPosition
from curvecast_server.contents.settings import CollectionSettings, ScreeningMode
from curvecast_server.fields import Text
from curvecast_server.imports.reader.options import DecimalMark, FleetLayout, ReadOptions
from curvecast_server.imports.schemas import FileQuery, ImportNotice


class FleetImportQuery(FileQuery):
    """All are optional. A column is given by its name, or by its position from 1."""

    sensor: list[Text] = Field(
        [],
        max_length=50,
        description="The column of the sensors' labels; repeat it if a label takes several. With "
        "`layout=wide`, the columns to take.",
    )
    layout: FleetLayout | None = Field(
        None,
        description="A sensor has rows (`long`), a column (`wide`), or a file in a zip (`files`).",
    )

    def read_options(self, stored: CollectionSettings) -> ReadOptions:
        """Return the options that are about the file, in which every sensor is a series."""
        return replace(super().read_options(stored), layout="series")


class FleetNotice(ImportNotice):
    """All warnings of one code. It has `options` only if they suit the whole file."""

    count: int = Field(description="How many sensors it is about; 0 if it is about the file.")
    sensors: list[str] = Field(description="The first five of them. The message is the first's.")


class ImportedSensor(BaseModel):
    """What became of one sensor's readings."""

    sensor: str
    collection: str | None = Field(
        default=None, description="Null if the file has no reading for it."
    )
    created: bool = False
    first_reading: str | None = None
    last_reading: str | None = None
    added: int = 0
    replaced: int = 0
    unchanged: int = 0
    curves_usable: int = 0
    curves_left_out: int = 0
    warnings: list[str] = Field(default=[], description="Their codes.")


class FleetImportReport(BaseModel):
    """What was inferred, and what became of the file. Counts are of the file alone."""

    fleet: str
    dry_run: bool
    created: bool = Field(description="Whether the fleet is new.")
    changed: bool = Field(description="False if all that the file holds was there already.")

    format: str = Field(description="This and the next eight are those of a zip's first file.")
    compression: str | None
    encoding: str | None
    delimiter: str | None
    decimal: DecimalMark | None
    dayfirst: bool | None
    time: list[str]
    value: str | None
    covariates: list[str]
    layout: FleetLayout
    sensor: list[str] = Field(description="The columns that held the labels.")
    period: Period | None
    step: str | None
    timezone: str | None
    aggregation: Aggregation
    stamps: StampPosition
    absent: Absence
    screening: ScreeningMode
    unit: str | None
    first_reading: str | None
    last_reading: str | None

    sensors_read: int = Field(description="Those that have readings in the file.")
    new_sensors: int
    sensors_with_warnings: int
    rows_read: int
    skipped: dict[str, int] = Field(
        description="Rows, or a wide table's cells, by a collection's reasons and `no_sensor`."
    )
    added: int = Field(description="This and the next two count readings.")
    replaced: int
    unchanged: int
    curves_usable: int = Field(description="Periods that are complete enough to learn from.")
    curves_left_out: int = Field(description="Stored, but kept from learning by gaps or faults.")
    warnings: list[FleetNotice]
    sensors: list[ImportedSensor] = Field(description="At most 50, those that fared worst first.")
