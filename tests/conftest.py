"""Fixtures for every test, and the rule that CI fails on a skip."""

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


def pytest_sessionfinish(session):
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if os.environ.get("CURVECAST_FAIL_ON_SKIP") and reporter and reporter.stats.get("skipped"):
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
