"""Results as Markdown tables, and their places in the manual."""

import re
from collections.abc import Iterable, Mapping, Sequence

from benchmarks.paper import simulations
from benchmarks.paper.examples import Answers
from benchmarks.paper.simulations import Case, Results
from benchmarks.paper.trials import Summary

_SCORES = ("Whole curve", "Pointwise", "Length")
_BESIDE_PUBLISHED = ("Published", *_SCORES)
_LENGTHS = ("Published", "Whole curve", "Published length", "Length", "Ratio")
_DEFAULTS_IN_MANUAL = ("default forecast", "default amplitude", "default, 5 knots")


def simulation_tables(results: Results) -> dict[str, str]:
    """Return the manual's tables by name: the published cases, and our defaults beside them."""
    pointwise = [case for case in simulations.POINTWISE if _is_in_manual(case)]
    phase = [case for case in simulations.PHASE if _is_in_manual(case)]
    return {
        "pointwise": _table(results, pointwise, "Phase variation", _BESIDE_PUBLISHED),
        "simultaneous": _table(results, simulations.SIMULTANEOUS, "Phase variation", _SCORES),
        "phase": _table(results, phase, "U", _LENGTHS),
    }


def further_tables(results: Results) -> dict[str, str]:
    """Return the tables of the cases that the manual leaves out, by name."""
    pointwise = [case for case in simulations.POINTWISE if not _is_in_manual(case)]
    phase = [case for case in simulations.PHASE if not _is_in_manual(case)]
    return {
        "pointwise-variants": _table(results, pointwise, "Phase variation", _SCORES),
        "bandwidths": _table(results, simulations.BANDWIDTHS, "Phase variation", _BESIDE_PUBLISHED),
        "patterns": _table(results, simulations.PATTERNS, "Observed", _SCORES),
        "phase-variants": _table(results, phase, "U", _LENGTHS),
    }


def example_table(heading: str, examples: Mapping[str, Answers]) -> str:
    """Return one row for each example and method."""
    rows = (
        {heading: example, "Method": name, **_scores(Summary.of([[answer] for answer in given]))}
        for example, answers in examples.items()
        for name, given in answers.items()
    )
    return _markdown([heading, "Method", *_SCORES], rows)


def fill_in(page: str, tables: Mapping[str, str]) -> str:
    """Put each table between the page's `<!-- NAME -->` and `<!-- /NAME -->`."""
    for name, table in tables.items():
        place = re.search(rf"<!-- {name} -->\n(.*)<!-- /{name} -->", page, re.DOTALL)
        if place is None:
            raise ValueError(f"The page has no place for the table {name!r}.")
        page = f"{page[: place.start(1)]}\n{table}\n\n{page[place.end(1) :]}"
    return page


def _is_in_manual(case: Case) -> bool:
    return case.published is not None or case.name in _DEFAULTS_IN_MANUAL


def _table(results: Results, cases: Sequence[Case], setting: str, columns: Sequence[str]) -> str:
    rows = ({setting: case.setting, **_cells(case, results)} for case in cases)
    return _markdown([setting, "Method", *columns], rows)


def _cells(case: Case, results: Results) -> dict[str, str]:
    summary = Summary.of(results[case])
    cells = {"Method": case.name, "Published": str(case.published or ""), **_scores(summary)}
    if case.published_length:
        cells["Published length"] = f"{case.published_length:.3f}"
        cells["Ratio"] = f"{summary.length.value / case.published_length:.2f}"
    return cells


def _scores(summary: Summary) -> dict[str, str]:
    return dict(zip(_SCORES, map(str, vars(summary).values()), strict=True))


def _markdown(columns: Sequence[str], rows: Iterable[Mapping[str, str]]) -> str:
    lines = [f"| {' | '.join(columns)} |", "|---" * len(columns) + "|"]
    lines += [f"| {' | '.join(row.get(column, '') for column in columns)} |" for row in rows]
    return "\n".join(lines)
