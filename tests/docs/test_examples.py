"""The manual's examples run as they are written, against a real service with the demo.

A page's `sh` and `python` blocks run in order, in an empty folder. A `json` block after a request
is a part of its answer; a request may be refused only where that block shows the refusal.
"""

import json
import os
import re
import subprocess
from pathlib import Path

import pytest

from tests.servers.service import CURVECAST, ForkedService, environment

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[2]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
FIELD = re.compile(r'"(\w+)":')
# These install or start the product, which the tests' own set-up has done.
SET_UP = re.compile(r"^(make|git|cd|source|docker|(\S*/)?pip|python3? -m pip) .*\n", re.MULTILINE)
CURL = 'curl() { command curl --fail-with-body --silent --show-error "$@"; }\n'


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    with ForkedService(tmp_path_factory.mktemp("service"), "--demo") as service:
        yield f"127.0.0.1:{service.port}"


def run_shell(script):
    path = f"{CURVECAST.parent}{os.pathsep}{os.environ['PATH']}"
    script = SET_UP.sub("", script).replace(".venv/bin/", "")
    command = ["bash", "-euo", "pipefail", "-c", CURL + script]
    return subprocess.run(
        command, env=environment() | {"PATH": path}, capture_output=True, text=True, timeout=600
    )


def assert_part_of(shown, answer):
    if isinstance(shown, dict):
        for name, part in shown.items():
            assert_part_of(part, answer[name])
    else:
        assert shown == answer


@pytest.mark.parametrize("page", ["README.md", "docs/tutorial.md", "docs/client.md"])
def test_the_examples_run_and_answer_as_shown(page, address, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("no_proxy", "*")
    text = re.sub(r"(localhost|127\.0\.0\.1):8000", address, (ROOT / page).read_text())
    blocks, namespace = BLOCK.findall(text), {}
    assert any(address in code for _, code in blocks)
    for (language, code), (following, shown) in zip(blocks, [*blocks[1:], ("", "")], strict=True):
        if language == "python":
            exec(compile(code, page, "exec"), namespace)
        elif language == "sh":
            done = run_shell(code)
            names = set(FIELD.findall(shown if following == "json" else ""))
            assert bool(done.returncode) == ("status" in names and "code" in names), done
            assert names <= set(FIELD.findall(done.stdout))
            # The demo follows today's date, so only the tutorial can show exact values.
            if names and page == "docs/tutorial.md":
                assert_part_of(json.loads(shown), json.loads(done.stdout))
