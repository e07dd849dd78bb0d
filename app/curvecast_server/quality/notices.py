"""Findings as the warnings of a forecast or a report: one for each kind, however many there are."""

from collections.abc import Iterable, Iterator

from curvecast.results.prediction import Notice
from curvecast.series import SeriesSpec, screening
from curvecast_server.quality.schemas import Finding

_NO_FAULTS = ("level_shift", "exclusion", "spacing_change")


def summarised(
    findings: Iterable[Finding | screening.Finding], left_out_of: str
) -> Iterator[Notice]:
    """Tell of the last finding of each kind, with those that were left out apart."""
    alike: dict[tuple[str, bool], list[Finding | screening.Finding]] = {}
    for finding in findings:
        alike.setdefault((finding.kind, finding.excluded), []).append(finding)
    for (kind, excluded), (*earlier, last) in alike.items():
        sentences, count = [last.message], last.readings + sum(one.readings for one in earlier)
        if earlier:
            sentences.append(
                f"The series' quality lists {len(earlier):,} more like it before that."
            )
        if last.factor != 1:
            sentences.append("Until then, earlier values are converted to match.")
        if kind not in _NO_FAULTS:
            subject = "The reading is" if count == 1 else f"The {count:,} readings are"
            sentences.append(f"{subject} {f'left out of {left_out_of}' if excluded else 'kept'}.")
        yield Notice(kind, " ".join(sentences))


def closed_slots_notice(open_slots: int, spec: SeriesSpec) -> Notice:
    """Say how many slots are closed."""
    return Notice(
        "closed_slots",
        f"{len(spec.grid) - open_slots:,} of the {len(spec.grid):,} slots regularly have no "
        "reading. They are not forecast, and count in no total.",
    )
