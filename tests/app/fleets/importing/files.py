"""Files of simulated hourly readings, in each of a fleet's layouts."""

import io
import zipfile

import numpy as np
import pandas as pd


def wide(labels=("north", "south"), start="2024-01-13", hours=48, seed=0, zone=None):
    times = pd.date_range(start, periods=hours, freq="h", name="time", tz=zone)
    values = np.random.default_rng(seed).integers(300, 900, (hours, len(labels)))
    return pd.DataFrame(values.astype(float), times, list(labels))


def long(frame, name="sensor"):
    return frame.rename_axis(columns=name).stack().rename("flow").reset_index()


def csv(frame, **marks):
    return frame.to_csv(index=frame.index.name is not None, **marks).encode()


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return buffer.getvalue()


def one_file_each(frame):
    return zipped({f"export/{x}.csv": csv(frame[x].rename("flow").to_frame()) for x in frame})


def readings(frame):
    return {x: {t.isoformat(): v for t, v in frame[x].dropna().items()} for x in frame}


def codes(report):
    return {notice["code"]: notice for notice in report["warnings"]}
