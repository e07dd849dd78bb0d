"""CPU quotas, in the files that Linux has for each version of cgroups."""

import math

import pytest

from curvecast._runtime.cores import cpu_quota

V1 = "4:cpuset:/other\n3:cpu,cpuacct:/docker/abc\n0::/\n"


def version_1(folder, quota):
    return {f"{folder}/cpu.cfs_quota_us": f"{quota}\n", f"{folder}/cpu.cfs_period_us": "100000\n"}


@pytest.mark.parametrize(
    ("groups", "files", "cores"),
    [
        ("0::/\n", {"cpu.max": "150000 100000\n"}, 1.5),
        ("0::/\n", {"cpu.max": "max 100000\n"}, math.inf),
        ("0::/a/b\n", {"a/cpu.max": "200000 100000", "a/b/cpu.max": "400000 100000"}, 2),
        (V1, version_1("cpu", 50000), 0.5),
        (V1, version_1("cpu", -1) | version_1("cpu/docker/abc", 300000), 3),
        (V1, version_1("cpu", -1) | version_1("cpu/other", 100000), math.inf),
    ],
)
def test_the_least_quota_above_the_process_holds(tmp_path, groups, files, cores):
    named = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (named | {"proc/self/cgroup": groups}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert cpu_quota(tmp_path) == cores


def test_a_system_without_cgroups_has_no_quota(tmp_path):
    assert cpu_quota(tmp_path) == math.inf
