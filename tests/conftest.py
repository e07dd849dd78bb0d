"""Fixtures for every test, their order, and the rule that CI fails on a skip."""

import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=50)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def real_data():
    """The folder of real files."""
    folder = os.environ.get("CURVECAST_TEST_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("CURVECAST_TEST_DATA does not name the folder of real files")
    return Path(folder)


def pytest_collection_modifyitems(config, items):
    """Give workers the files with slow tests first, so that none is left to finish one alone."""
    if hasattr(config, "workerinput"):
        slow = {item.path for item in items if item.get_closest_marker("slow")}
        items.sort(key=lambda item: item.path not in slow)


def pytest_sessionfinish(session):
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if os.environ.get("CURVECAST_FAIL_ON_SKIP") and reporter and reporter.stats.get("skipped"):
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
