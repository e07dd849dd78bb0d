"""Files, as dry runs into a collection or a fleet. The first byte picks the options."""

import gzip
import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

from curvecast.errors import CurvecastError
from curvecast_server.fleets.importing.schemas import FleetImportQuery
from curvecast_server.fleets.importing.service import import_fleet
from curvecast_server.imports.schemas import ImportQuery
from curvecast_server.imports.service import import_file
from curvecast_server.runtime import Runtime, open_runtime
from curvecast_server.settings import Settings
from curvecast_server.web.responses import to_json
from tests.app.imports.samples import FRAME, written
from tests.app.imports.workbooks import xls, xlsx, zipped

_SHARED: list[dict[str, Any]] = [
    *({}, {"time": ["1"], "value": "2"}, {"time": ["1", "2"], "dayfirst": True}),
    *({"covariate": ["3"], "timezone": "Europe/Berlin"}, {"aggregation": "count"}),
    *({"header": False, "decimal": ","}, {"layout": "long", "filter": ["3=a"]}),
]
_QUERIES = [
    *(
        kind(**options, dry_run=True)
        for options in _SHARED
        for kind in (ImportQuery, FleetImportQuery)
    ),
    *(ImportQuery(layout=layout, dry_run=True) for layout in ("rows", "columns")),
]
_TEXTS = (
    "time,flow,site\n2024-10-27T02:00+02:00,1.5,a\n2024-10-27T02:00+01:00,NA,b\nTotal,3,\n",
    'Title\n\nDatum;Zeit;Wert\n13.01.2024;08:00-09:00;"1.250,5 kW"\n13.01.2024;24:00;980 W\n',
    "year\tmonth\tday\thour\tv\r2024\t2\t29\t1\t(3)\r2024\t2\t29\t24\t-9999\r",
    "date," + ",".join(f"{h}:00" for h in range(24)) + "\nMay 17 2024" + ",4" * 24,
    "id,group,covariate:x,0,0.5,1\na,g,1,1,2,3\nb,g,wet,2,,4\n",
    "id t y\na 0 1\na 1 2\nb 0 3\nb 1 4\n",
    "Site 1\ntime,v\n1715932800,1\n1715936400,2\nSite 2\ntime,v\n1715932800,3\n1715936400,4\n",
    "100,NEM12\n200,N1,E1,1,E1,,M,kWh,60,\n300,20240517" + ",1" * 24 + ",V\n400,1,2,N\n900\n",
    json.dumps({"curves": [{"id": "a", "values": [1, None], "covariates": {"x": [1, 2]}}]}),
    json.dumps({"readings": {"times": ["2024-01-01"], "values": [1]}, "settings": {"step": "1h"}}),
)


def seeds() -> list[bytes]:
    frame, sheet = FRAME[:7], [["time", "v"], *([45000 + k / 24, k] for k in range(7))]
    files = [text.encode() for text in _TEXTS]
    files += [frame.to_json(orient=one, date_format="iso").encode() for one in ("split", "records")]
    files += [gzip.compress(files[0]), zipped({"a.csv": files[0], "b.csv": files[1]}, 0)]
    files += [written(frame.to_parquet), xlsx(sheet), xls(sheet), _TEXTS[1].encode("utf-16")]
    return [bytes([k]) + file for k in range(len(_QUERIES)) for file in files]


@contextmanager
def tried(folder: Path) -> Iterator[Callable[[bytes], None]]:
    with open_runtime(Settings(data_dir=folder)) as runtime:
        yield partial(_attempt, runtime)


def _attempt(runtime: Runtime, data: bytes) -> None:
    query = _QUERIES[sum(data[:1]) % len(_QUERIES)]
    with suppress(CurvecastError):
        if isinstance(query, FleetImportQuery):
            to_json(import_fleet(runtime, "f", data[1:], query).model_dump())
        else:
            to_json(import_file(runtime.store, "c", data[1:], query).model_dump())
