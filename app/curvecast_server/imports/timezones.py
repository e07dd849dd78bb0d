"""The timezone that the offsets of a series' files imply."""

import numpy as np

from curvecast.data.timezones import FIXED_OFFSET
from curvecast.errors import InvalidOption
from curvecast.series import Stamps, check_timezone, infer_timezone
from curvecast_server.collections.editing import Editor
from curvecast_server.imports.configurable import Configurable
from curvecast_server.imports.reader.contents import SeriesContents
from curvecast_server.imports.reader.findings import Findings

_ZONE_OF_UTC_WINTERS = "Europe/London"


def assume_timezone(
    editor: Configurable, contents: SeriesContents, findings: Findings, *, is_new: bool
) -> None:
    """Give a new series a zone that fits its offsets."""
    is_open = editor.settings.grid is None and editor.settings.timezone is None
    if is_open and contents.stamps.has_offset.any() and not contents.settings:
        stated = _stated_zone(contents)
        zone = stated or infer_timezone(_in_order(contents.stamps)) if is_new else None
        if zone is not None:
            editor.configure({"timezone": zone, "timezone_inferred": stated is None})
        clock = "on the clock that each shows"
        findings.warn(
            "timezone_assumed",
            "The timestamps have offsets from UTC, and periods are cut "
            f"{f'in the timezone {zone}, which fits them' if zone else clock}. To follow the local "
            "clock and its holidays, pass `timezone`, such as Europe/Paris.",
        )


def revise_timezone(editor: Editor, stamps: Stamps, findings: Findings) -> None:
    """Replace an inferred zone that a file contradicts.

    A zone with no flag was stated, or inferred by release 0.1.0: it only gets advice.
    """
    zone, is_inferred = editor.settings.timezone, editor.settings.timezone_inferred
    if zone is None or not stamps.has_offset.any():
        return
    if not (is_inferred or zone == "UTC" or FIXED_OFFSET.fullmatch(zone)) or _fits(zone, stamps):
        return
    stored = editor.writer.readings().stamps
    if not is_inferred and not (stored.has_offset.any() and _fits(zone, stored)):
        return
    every = Stamps.join([stored, stamps])
    better = _zone_of(_in_order(every[every.has_offset]))
    if better == zone or (better is None and not (is_inferred and stamps.offsets.any())):
        return
    cause = f"The file's offsets from UTC contradict the series' timezone, {zone}"
    if better is None:
        findings.warn(
            "timezone_differs",
            f"{cause}, and no zone fits all the readings. It was kept; check that the file is of "
            "this sensor, and pass `timezone` to name the local clock.",
        )
    elif is_inferred:
        editor.configure({"timezone": better, "timezone_inferred": True})
        findings.warn(
            "timezone_revised",
            f"{cause}, which was only inferred. It is now {better}, which fits the stored "
            "readings too; pass `timezone` if the sensor is elsewhere.",
        )
    else:
        findings.warn(
            "timezone_differs",
            f"{cause}, which was kept. To follow the clock that the timestamps show, pass "
            f"`timezone={better}`.",
            timezone=better,
        )


def _zone_of(stamps: Stamps) -> str | None:
    """Stamps in UTC say nothing of the local clock, unless they are a British winter's."""
    local = stamps[stamps.offsets != 0]
    if 0 < len(local) < len(stamps) and _fits(_ZONE_OF_UTC_WINTERS, stamps):
        return _ZONE_OF_UTC_WINTERS
    return infer_timezone(local)


def _fits(zone: str, stamps: Stamps) -> bool:
    return bool((stamps.local(zone) == stamps.clock).all())


def _stated_zone(contents: SeriesContents) -> str | None:
    try:
        return check_timezone(contents.timezone or "")
    except InvalidOption:
        return None


def _in_order(stamps: Stamps) -> Stamps:
    return stamps[np.argsort(stamps.clock, kind="stable")]
