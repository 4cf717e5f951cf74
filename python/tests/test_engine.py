"""The life of the engine's process."""

import contextlib
import json
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import cobeam
from cobeam import _engine

SMALL = {"network": {"cells": 2, "groups": 2, "users": 4, "antennas": 4}}
LONG = {
    "network": {"cells": 4, "groups": 16, "users": 32, "antennas": 32},
    "protocol": {"scheme": "distributed"},
    "stop": {"rounds": 10_000, "tolerance": 0},
}
PRELUDE = f"""
import os, signal, sys, cobeam
signal.signal(signal.SIGINT, signal.default_int_handler)
SMALL, LONG = {SMALL}, {LONG}
"""


@contextlib.contextmanager
def python(code, cwd, **env):
    env = {**os.environ, "PYTHONPATH": str(Path(cobeam.__file__).parents[1]), **env}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(
        [sys.executable, "-u", "-X", "dev", "-c", PRELUDE + code], cwd=cwd, env=env, **pipes
    ) as child:
        try:
            yield child
        finally:
            child.kill()


def processes():
    """The parent of each that lives."""
    rows = map(str.split, subprocess.check_output(["ps", "-Ao", "pid=,ppid=,stat="], text=True).splitlines())
    return {int(pid): int(parent) for pid, parent, state in rows if not state.startswith("Z")}


def descendants(pid):
    children = {child for child, parent in processes().items() if parent == pid}
    return children.union(*map(descendants, children))


def eventually(holds):
    for _ in range(600):
        if holds():
            return True
        time.sleep(0.05)
    return False


def engine_pid():
    return _engine._engines[0].process.pid


def test_one_engine_follows_the_directory_and_survives_bad_input(tmp_path, monkeypatch):
    pids = set()
    for seed in (1, 2):
        (tmp_path / str(seed)).mkdir()
        monkeypatch.chdir(tmp_path / str(seed))
        with pytest.raises(cobeam.InputError):
            cobeam.run("s.yaml")
        Path("s.yaml").write_text(json.dumps({**SMALL, "seed": seed}))
        assert cobeam.run("s.yaml")["scenario"]["seed"] == seed
        pids.add(engine_pid())
    assert len(pids) == 1


def test_threads_get_their_own_answers():
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda each: cobeam.run(SMALL, realization=each).realization, range(12))) == [*range(12)]


def test_a_fork_leaves_its_parents_engine_alone(tmp_path):
    code = """
first = cobeam.run(SMALL)
pid = cobeam._engine._engines[0].process.pid
if os.fork() == 0:
    sys.exit(cobeam.run(SMALL) != first or cobeam._engine._engines[0].process.pid == pid)
print(os.wait()[1], cobeam.run(SMALL) == first, cobeam._engine._engines[0].process.pid == pid)
"""
    with python(code, tmp_path) as child:
        assert child.communicate() == ("0 True True\n", "")


def test_ctrl_c_stops_a_run_that_shows_progress(tmp_path):
    code = """
try:
    cobeam.run(LONG)
except KeyboardInterrupt:
    print(cobeam.run(SMALL)["feasible"])
"""
    with python(code, tmp_path) as child:
        assert "ms simulated" in child.stderr.readline()
        started = descendants(child.pid)
        child.send_signal(signal.SIGINT)
        assert child.communicate()[0] == "True\n"
    assert started and not started & processes().keys()


def test_a_sweep_resumes_after_ctrl_c(tmp_path):
    code = """
try:
    cobeam.sweep(SMALL, set={"sweep.realizations": 100_000}, out="out", workers=1)
except KeyboardInterrupt:
    print(len(cobeam.sweep(SMALL, set={"sweep.realizations": 1}, out="out").runs))
"""
    with python(code, tmp_path) as child:
        assert eventually(lambda: any(log.read_bytes().count(b"\n") > 2 for log in tmp_path.glob("out/runs/*.jsonl")))
        child.send_signal(signal.SIGINT)
        printed, told = child.communicate()
    assert printed == "1\n" and "1 already stored" in told


def test_a_busy_engine_ends_with_a_killed_python_though_a_fork_lives_on(tmp_path):
    code = """
cobeam.run(SMALL)
if not (fork := os.fork()):
    sys.exit(sys.stdin.read())
print(fork)
cobeam.run(LONG)
"""
    with python(code, tmp_path) as child:
        fork = int(child.stdout.readline())
        assert "ms simulated" in child.stderr.readline()
        started = descendants(child.pid) - {fork}
        child.kill()
        assert started and eventually(lambda: not started & processes().keys())


def test_an_engine_that_dies_is_reported_and_replaced(tmp_path):
    code = """
cobeam.run(SMALL)
print(cobeam._engine._engines[0].process.pid)
try:
    cobeam.run(LONG)
except cobeam.EngineError as error:
    print(error, cobeam.run(SMALL)["feasible"])
"""
    with python(code, tmp_path) as child:
        pid = int(child.stdout.readline())
        child.stderr.readline()
        os.kill(pid, signal.SIGKILL)
        assert child.communicate()[0] == "The engine ended by signal 9. The next call starts another. True\n"


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux enforces the limit.")
def test_it_runs_in_a_limited_address_space_and_without_pandas(tmp_path):
    code = """
import resource
resource.setrlimit(resource.RLIMIT_AS, (6 << 30, 6 << 30))
sys.modules["pandas"] = None
cobeam.run(SMALL)
cobeam.sweep(SMALL, set={"sweep.realizations": 1}).runs
"""
    with python(code, tmp_path) as child:
        assert "ImportError: A study's tables need pandas" in child.communicate()[1]


@pytest.mark.parametrize(
    ("script", "message"),
    [(None, "there is no `node` on the PATH"), ("echo v20.9.0", "v20.9.0, which is too old"), ("exit 1", "not start")],
)
def test_a_missing_or_old_node(tmp_path, script, message):
    if script:
        (tmp_path / "node").write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / "node").chmod(0o755)
    with python("cobeam.run(SMALL)", tmp_path, PATH=str(tmp_path)) as child:
        last = child.communicate()[1].splitlines()[-1]
    assert "EngineError" in last and message in last and "Install Node 20.19" in last


def test_another_version_of_the_wire_is_refused(tmp_path):
    with python("cobeam._engine.VERSION = 0; cobeam.run(SMALL)", tmp_path) as child:
        assert "of the wire, and this package 0" in child.communicate()[1]
