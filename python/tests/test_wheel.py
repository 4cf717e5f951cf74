"""Every part of the engine that finds a file by its path, from the wheel."""

import json
from pathlib import Path

import h5py
import pytest

ROOT = Path(__file__).resolve().parents[2]
VERSION = json.loads((ROOT / "package.json").read_text())["version"]


def test_the_commands_and_the_package_have_the_engines_version(installed, wheel, tmp_path):
    assert wheel.name.startswith(f"cobeam-{VERSION}-py3-none-") and not wheel.name.endswith("-any.whl")
    assert installed("cobeam", "--version", cwd=tmp_path).strip() == VERSION
    assert installed("python", "-m", "cobeam", "--version", cwd=tmp_path).strip() == VERSION
    assert installed("python", "-c", "import cobeam; print(cobeam.__version__)", cwd=tmp_path).strip() == VERSION


def test_pip_installs_a_fresh_clones_folder(built, tmp_path):
    installed, _ = built
    installed("cobeam", "init", cwd=tmp_path)
    code = "import cobeam; print(cobeam.run('scenario.yaml')['feasible'])"
    assert installed("python", "-c", code, cwd=tmp_path) == "True\n"


@pytest.mark.parametrize("example", ["protocol", "protocols/elastic"])
def test_a_javascript_module_runs_and_sweeps_on_threads(installed, tmp_path, example):
    installed("cobeam", "init", example, cwd=tmp_path)
    code = f"""
import cobeam
path = "{Path(example).name}.yaml"
result = cobeam.run(path, realization=1)
study = cobeam.sweep(path, set={{"sweep": None, "sweep.realizations": 2}}, workers=2)
assert study.runs.set_index("realization").fingerprint[1] == result["fingerprint"]
print(len(result["modules"]), "<svg" in result.report(), "<table" in study.report())
"""
    assert installed("python", "-c", code, cwd=tmp_path) == "1 True True\n"


def test_the_command_writes_a_report_and_the_playground(installed, tmp_path):
    installed("cobeam", "init", cwd=tmp_path)
    installed("cobeam", "run", "scenario.yaml", "--out", "run", cwd=tmp_path)
    assert "<svg" in (tmp_path / "run/report.html").read_text()
    installed("cobeam", "play", "scenario.yaml", "--out", "play.html", cwd=tmp_path)
    assert "<script" in (tmp_path / "play.html").read_text()


def test_it_reads_hdf5(installed, tmp_path):
    with h5py.File(tmp_path / "H.h5", "w") as file:
        file["H"] = [[[1 + 2j, 3 - 4j]]]
    scenario = {
        "network": {"cells": 1, "groups": 1, "users": 1, "antennas": 2},
        "channel": {"model": "file", "path": "H.h5", "axes": ["cell", "user", "antenna"]},
    }
    code = f"import cobeam; print(cobeam.channel({scenario}).tolist())"
    assert installed("python", "-c", code, cwd=tmp_path) == "[[[(1+2j), (3-4j)]]]\n"


def test_a_python_scheme_runs_on_the_calling_interpreter(installed, tmp_path):
    (tmp_path / "alone.py").write_text("""
import sys, cobeam

class Alone(cobeam.Protocol):
    def start(self):
        open("prefix", "w").write(sys.prefix)
        self.station.transmit(self.station.solve().beams)
        self.station.finish()
""")
    (tmp_path / "s.yaml").write_text("""
network: { cells: 1, groups: 1, users: 1, antennas: 2 }
protocol: { scheme: ./alone.py }
sweep: { realizations: 2 }
""")
    assert json.loads(installed("cobeam", "run", "s.yaml", "--json", cwd=tmp_path))["feasible"]
    assert (tmp_path / "prefix").read_text() == str(installed.folder)
    code = "import cobeam; print(cobeam.run('s.yaml').feasible, cobeam.sweep('s.yaml').runs.feasible.tolist())"
    assert installed("python", "-c", code, cwd=tmp_path) == "True [True, True]\n"
