"""The manual's examples run as they are written, against a real service with the demo.

A page's `sh` and `python` blocks run in order, in an empty folder. A `json` block after a request
is a part of its answer; a request may be refused only where that block shows the refusal.
"""

import json
import re
import shlex
import subprocess
from pathlib import Path

import pytest

from tests.servers.forked import ForkedCommand
from tests.servers.service import ForkedService

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[2]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
FIELD = re.compile(r'"(\w+)":')
# These install or start the product, which the tests' own set-up has done.
SET_UP = re.compile(r"^(make|source) .*\n", re.MULTILINE)
CURL = 'curl() { command curl --fail-with-body --silent --show-error "$@"; }\n'

# The pages of one walk share a folder.
WALKS = [
    ["README.md"],
    ["docs/tutorial.md", "docs/command-line.md"],
    ["docs/forecasts.md", "docs/horizon.md", "docs/api.md", "docs/python.md"],
    ["docs/readings.md", "docs/importing.md"],
    ["docs/backtests.md", "docs/covariates.md", "docs/fleets.md"],
]
# Docker and backups are run in tests/deploy and tests/app, and the method in its own test.
TESTED_ELSEWHERE = ["docs/operations.md", "docs/method.md"]


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    with ForkedService(tmp_path_factory.mktemp("service"), "--demo") as service:
        yield service


def run_commands(script, service):
    """Run `curvecast` lines on the service's storage. A fork spares each the seconds of imports."""
    log = Path("commands.log").absolute()
    for line in script.splitlines():
        program, *arguments = shlex.split(line, comments=True)
        assert program == "curvecast"
        command = ForkedCommand(arguments, log.parent, service.environment, log)
        assert command.wait(600) == 0, log.read_text()


def run_shell(script):
    command = ["bash", "-euo", "pipefail", "-c", CURL + SET_UP.sub("", script)]
    return subprocess.run(command, capture_output=True, text=True, timeout=600)


def assert_part_of(shown, answer):
    if isinstance(shown, dict):
        for name, part in shown.items():
            assert_part_of(part, answer[name])
    else:
        assert shown == answer


def run_page(page, service):
    text = (ROOT / page).read_text(encoding="utf-8")
    blocks = BLOCK.findall(text.replace("localhost:8000", f"127.0.0.1:{service.port}"))
    namespace = {}
    for (language, code), (following, shown) in zip(blocks, [*blocks[1:], ("", "")], strict=True):
        if language == "python":
            exec(compile(code, page, "exec"), namespace)
        elif language == "sh" and code.startswith("curvecast "):
            run_commands(code, service)
        elif language == "sh":
            done = run_shell(code)
            names = set(FIELD.findall(shown if following == "json" else ""))
            assert bool(done.returncode) == ("status" in names and "code" in names), done
            assert names <= set(FIELD.findall(done.stdout))
            # The demo follows today's date, so the README cannot show exact values.
            if names and page != "README.md":
                assert_part_of(json.loads(shown), json.loads(done.stdout))


@pytest.mark.parametrize("pages", WALKS, ids=lambda pages: pages[0])
def test_the_examples_run_and_answer_as_shown(pages, service, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("no_proxy", "*")
    for page in pages:
        run_page(page, service)


def test_every_page_with_examples_is_run():
    with_examples = {
        page.relative_to(ROOT).as_posix()
        for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]
        if re.search("^```(sh|python)$", page.read_text(encoding="utf-8"), re.MULTILINE)
    }
    assert with_examples == {page for pages in [*WALKS, TESTED_ELSEWHERE] for page in pages}
