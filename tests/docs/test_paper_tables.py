"""The paper's page shows some of the simulated cases, and the benchmark prints the others."""

import numpy as np

from benchmarks.paper.simulations import CASES
from benchmarks.paper.tables import further_tables, simulation_tables
from benchmarks.paper.trials import Answer


def test_each_case_has_one_row_in_the_manuals_tables_or_the_further_ones():
    grid = np.linspace(0, 1, 3)
    answer = Answer(grid=grid, target=grid, point=grid, lower=grid, upper=grid, unknown=grid > 0)
    results = {case: [[answer]] * 2 for case in CASES}
    tables = simulation_tables(results) | further_tables(results)
    rows = [row.split(" | ")[:2] for table in tables.values() for row in table.splitlines()[2:]]
    assert sorted(rows) == sorted([f"| {case.setting}", case.name] for case in CASES)
