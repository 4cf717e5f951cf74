"""Protocols in Python: from a file, through the command, and as a class in this process."""

import csv
import hashlib
import json
import os
import random
import re
import runpy
import shutil
import signal
import subprocess
import sys
import textwrap
import time
from pathlib import Path

import numpy as np
import pytest

import cobeam

pytestmark = pytest.mark.filterwarnings("ignore::cobeam.CobeamWarning")

ROOT = Path(__file__).resolve().parents[2]
STARTER = ROOT / "test/support/python/starter.py"
MAIN = [shutil.which("node"), ROOT / "dist/cli/main.js"]
NETWORK = {"cells": 2, "groups": 4, "users": 8, "antennas": 8}
SCENARIO = {"network": NETWORK, "stop": {"rounds": 12}}
# `body` runs at station 1, at 3 ms, from line 14.
TEMPLATE = """\
import os, random, signal, sys, time
import numpy as np
import cobeam
{preamble}
class Mine(cobeam.Protocol):
    options = {{"fail": 0}}
    def start(self):
        self.station.after(3, "go")
    def on_timer(self, name):
        station = self.station
        station.transmit(station.solve().beams)
        station.finish()
        if station.cell == 1:
{body}
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COBEAM_PYTHON", sys.executable)
    return tmp_path


def write(body="pass", preamble="", **scenario):
    Path("mine.py").write_text(TEMPLATE.format(preamble=preamble, body=textwrap.indent(body, " " * 12)))
    Path("s.yaml").write_text(json.dumps({**SCENARIO, "protocol": {"scheme": "./mine.py"}, **scenario}))


def command(*args):
    return subprocess.run([*MAIN, *args], capture_output=True, text=True, timeout=60)


def refusal():
    with pytest.raises(cobeam.InputError) as raised:
        cobeam.run("s.yaml")
    return str(raised.value)


def until(holds):
    deadline = time.monotonic() + 20
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def is_gone(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True).stdout
    return state.strip()[:1] in ("", "Z")


def assert_close(ours, theirs, path=""):
    if isinstance(theirs, dict):
        assert ours.keys() == theirs.keys(), path
        for key in theirs:
            assert_close(ours[key], theirs[key], f"{path}.{key}")
    elif isinstance(theirs, list):
        assert len(ours) == len(theirs), path
        for each, other in zip(ours, theirs, strict=True):
            assert_close(each, other, path)
    else:
        assert ours == (pytest.approx(theirs, rel=1e-9, abs=0) if isinstance(theirs, float) else theirs), path


CONDITIONS = {
    "plain": {},
    "lossy and rounded": {"backhaul": {"loss": 0.2, "quantizeBits": 8}, "protocol": {"options": {"pace": 0.4}}},
    "fading": {"channel": {"doppler": "5 Hz"}, "stop": {"deadline": "60 ms"}},
    "scripted": {
        "script": [{"at": "12 ms", "crash": 1}, {"at": "30 ms", "restart": 1}, {"at": "41 ms", "leave": [2]}],
    },
}


@pytest.mark.parametrize("name", CONDITIONS)
def test_the_starter_gives_the_result_of_the_javascript_one(name):
    scenario = {**SCENARIO, **CONDITIONS[name]}
    chart = dict(cobeam.run(scenario, set={"protocol.scheme": ROOT / "scenarios/init/protocol.js"}))
    assert chart["rounds"] > 3
    from_file = cobeam.run(scenario, set={"protocol.scheme": STARTER})
    from_class = cobeam.run(scenario, protocol=runpy.run_path(STARTER)["Prices"])
    for result in (from_file, from_class):
        own = {key: chart[key] for key in ("scenario", "modules")}
        assert_close({**result, **own}, chart)


def test_the_station_has_every_member():
    source = (ROOT / "src/station/station.ts").read_text()
    members = re.findall(r"^  (?:readonly )?(\w+)[:(]", source[source.index("interface ProtocolSettings") :], re.M)
    assert len(members) > 45
    missing = []

    class Looks(cobeam.Protocol):
        def start(self):
            names = [re.sub("[A-Z]", lambda capital: "_" + capital[0].lower(), name) for name in members]
            missing.append([name for name in names if not hasattr(self.station, name)])

    cobeam.run(SCENARIO, protocol=Looks)
    assert missing == [[], []]


def test_what_the_station_gives_agrees_with_numpy():
    channel, heard = cobeam.channel(SCENARIO), []

    class Checks(cobeam.Protocol):
        def start(self):
            station, own = self.station, self.station.own_users
            h = station.channel()
            np.testing.assert_array_equal(h, channel[station.cell])
            assert np.isnan(station.measure_sinr()).all()
            assert not station.channel_error().any()
            solved = station.solve()
            gains = abs(solved.beams @ h.conj().T) ** 2 / station.network.noise_w
            np.testing.assert_allclose(station.gains(solved.beams), gains)
            traces = [each.eigenvalues_w.sum() for each in solved.covariances]
            np.testing.assert_allclose(traces, solved.relaxed_powers_w, rtol=1e-6)
            assert station.recover(solved).shape == station.candidates(solved, 2)[1].directions.shape == (2, 8)
            nobody = station.solve(target_db=np.where(station.network.group_of_user % 2, np.nan, 10), recorded=False)
            assert [beam.any() for beam in nobody.beams] == [True, False]
            station.record_solve(nobody)
            stepped = station.solve(start=solved.beams, shortfall_prices=np.full(8, 1e3), limits=np.full(8, np.inf))
            assert stepped.power_w == pytest.approx(solved.power_w, rel=1e-3)
            station.solve(proximal={"softness": np.ones(8), "resting_duals": np.zeros(8)})
            central = station.solve_centrally(channel)
            station.transmit(central.beams[station.network.cell_of_group == station.cell], coded_db=[None] + [9] * 7)
            station.record("one", 1.5)
            station.record_prices(solved.duals[own])
            station.record_levels(1 - station.cell, np.ones(8))
            assert station.quantize([[1 + 2j]]) == [[1 + 2j]]
            station.send(1 - station.cell, "h", h, users=own, round=3, cap=np.inf, reliable=False)

        def on_message(self, message):
            heard.append(message)
            self.station.finish()

    result = cobeam.run(SCENARIO, protocol=Checks)
    assert result["servedUsers"] == 7
    assert result["sumPowerW"] == pytest.approx(result["lowerBoundW"], rel=1e-6)
    assert result["signalling"]["otherScalars"] == 2 * 2 * 8 * 8
    assert [(each.type, each.round, each.cap) for each in heard] == [("h", 3, np.inf)] * 2
    for message in heard:
        np.testing.assert_array_equal(message.values, channel[message.sender])
        np.testing.assert_array_equal(message.users, np.arange(4) + 4 * message.sender, strict=True)


def test_a_round_too_many_stops_it_whatever_it_catches():
    class Endless(cobeam.Protocol):
        def start(self):
            self.station.transmit(self.station.solve().beams)
            while True:
                try:
                    self.station.finish_round()
                except Exception:
                    continue

    result = cobeam.run(SCENARIO, protocol=Endless)
    assert (result["outcome"], result["rounds"]) == ("round-limit", 12)


def test_a_timer_takes_a_finished_station_back_to_work():
    class Again(cobeam.Protocol):
        def start(self):
            self.station.after(1)

        on_network_changed = start

        def on_timer(self, name):
            self.station.transmit(self.station.solve().beams)
            self.station.finish()

    result = cobeam.run({**SCENARIO, "script": [{"at": "20 ms", "leave": [2]}]}, protocol=Again)
    assert (result["outcome"], result["finishedAtMs"]) == ("completed", 21)


def test_memory_and_rng_outlive_the_periods_of_a_one_shot_scheme():
    seen = []

    class Once(cobeam.Protocol):
        traits = {"is_one_shot": True}

        def start(self):
            memory = self.station.memory
            memory["count"] = memory.get("count", 0) + 1
            seen.append((memory["count"], self.station.rng.random()))
            self.station.finish()

    cobeam.run({**SCENARIO, "channel": {"doppler": "5 Hz"}, "stop": {"deadline": "25 ms"}}, protocol=Once)
    assert [count for count, _ in seen] == [1, 1, 2, 2, 3, 3]
    assert len({draw for _, draw in seen}) == 6


def test_the_callers_exception_comes_as_it_is_and_its_random_state_is_kept():
    error = KeyError("mine")

    class Fails(cobeam.Protocol):
        def start(self):
            random.random(), np.random.rand()
            raise error

    random.seed(1), np.random.seed(1)
    with pytest.raises(KeyError) as raised:
        cobeam.run(SCENARIO, protocol=Fails)
    assert raised.value is error and raised.traceback[-1].name == "start"
    assert (random.random(), np.random.rand()) == (random.Random(1).random(), np.random.RandomState(1).rand())
    assert cobeam.run(SCENARIO)["rounds"] > 0
    with pytest.raises(cobeam.InputError, match="no subclass"):
        cobeam.run(SCENARIO, protocol=Fails())


AT = r"mine\.py:14: station 1 at 3 ms: "
FAULTS = {
    "1 / 0": AT + r"ZeroDivisionError: division by zero\nTraceback.*line 14, in on_timer\n +1 / 0",
    "sys.exit(0)": AT + "SystemExit",
    "input()": AT + "EOFError",
    "station.transmit(None)": AT + "transmit: the beams are .*A solve may find none",
    "station.transmit(np.ones(8))": AT + r"transmit: beams has the shape \(8,\)",
    "station.solve(shortfall_prices=np.ones(8))": AT + "solve: shortfall_prices go with start",
    "station.transmit(station.solve())": AT + "transmit: beams is <.*Solved.*a solve's beams",
    "station.send(0, '')": AT + r'send: .* as in send\(peer, "report", \[1, 2\]\)',
    "station.send(0, 'x', size=4)": AT + 'send: .*Write reliable=False or size={"dual_scalars": 4}',
    "station.send(0, 'x', size={'dual_scalar': 4})": AT + 'send: .*Did you mean "dual_scalars"',
    "station.send(0, 'x', myField=np.nan)": AT + r"send: message\.myField is NaN",
    "station.solve(proximal=3)": AT + "solve: .*a dict of softness and resting_duals",
    "self.__class__.standing = lambda _: None": 'standing: it gave None. Give a dict, such as {"failure": None}',
    "self.__class__.standing = lambda _: {'hit_round_limit': 1}": "hit_round_limit is 1. Give one of True, False",
    "station.send(0, 'x', [np.nan])": AT + "send: .* is NaN",
    "station.send(0, 'x', who=object())": AT + ".*object",
    "station.after(-1)": AT + "after: the delay is -1",
    "self.options['fall']": AT + ".*Did you mean fail",
    "station.after(0)": "station 1 at 3 ms: the protocol is in a loop that takes no simulated time",
    "os._exit(7)": "station 1 at 3 ms: the Python process exited with code 7",
    "os.kill(os.getpid(), signal.SIGKILL)": "station 1 at 3 ms: the Python process died of SIGKILL",
    "import ctypes; ctypes.string_at(0)": "station 1 at 3 ms: the Python process died of SIGSEGV.*line 14",
    "if": r"mine\.py:14: SyntaxError",
}


@pytest.mark.parametrize("body", FAULTS)
def test_a_fault_is_told_and_the_next_run_works(body):
    write(body)
    assert re.search(FAULTS[body], refusal(), re.S)
    write()
    assert cobeam.run("s.yaml")["outcome"] == "completed"


@pytest.mark.parametrize(
    "body", ["while True: pass", "sum(range(10**15))", "time.sleep(999)", "while 1: station.random()"]
)
def test_code_that_never_returns_is_stopped(body, monkeypatch):
    monkeypatch.setenv("COBEAM_PYTHON_SECONDS", "0.3")
    write(body)
    assert re.search(r"station 1 at 3 ms: .*limit of 0\.3 s.*endless loop.*line 14", refusal(), re.S)


@pytest.mark.parametrize(
    ("source", "problem"),
    [
        ("", "there is no protocol"),
        ("import absent", r"mine\.py:2: ModuleNotFoundError"),
        ("class A(cobeam.Protocol): pass\nclass B(cobeam.Protocol): pass", "several protocols: A, B"),
        ("class A(cobeam.Protocol): pass", "no start method"),
        ("class A(cobeam.Protocol):\n async def start(self): pass", "would never run"),
        ("class A(cobeam.Protocol):\n traits = {'listen': True}\n def start(self): pass", 'no trait "listen"'),
        ("class A(cobeam.Protocol):\n traits = {'is_on_shot': 1}\n start = 1", '"is_on_shot". .* "is_one_shot"'),
    ],
)
def test_a_file_that_cannot_serve_is_refused(source, problem):
    write()
    Path("mine.py").write_text(f"import cobeam\n{source}")
    assert re.search(problem, refusal())


def test_a_refusal_spells_the_scenarios_keys_and_the_stations_members_each_in_their_way():
    write("station.transmit(np.full((2, 8), 99))", network={**NETWORK, "maxPower": "1000 W"})
    assert re.search(r"network\.maxPower allows .* station\.network\.max_power_w\[", refusal())


def test_the_example_seeks_only_the_sum_rate():
    write(protocol={"scheme": str(ROOT / "scenarios/protocols/wmmse.py")})
    assert "protocol.objective: this module seeks only sum-rate. Write that here" in refusal()


def test_without_python_or_numpy_the_cure_is_named(folder, monkeypatch):
    write()
    (folder / "bare").write_text(f'#!/bin/sh\nexec "{sys.executable}" -I -S "$@"\n')
    (folder / "bare").chmod(0o755)
    for name, problem in {"absent": "cannot start", "bare": "cannot import NumPy"}.items():
        monkeypatch.setenv("COBEAM_PYTHON", str(folder / name))
        done = command("check", "s.yaml")
        assert done.returncode == 2
        assert re.fullmatch(f".*{problem}.*COBEAM_PYTHON.*\n", done.stderr)


def test_a_print_goes_to_standard_error():
    write("print('hello'); os.write(1, b'there')")
    done = command("run", "s.yaml", "--json")
    assert json.loads(done.stdout)["outcome"] == "completed"
    assert "hello\nthere" in done.stderr


def started(body):
    """The command, and the two Python processes, once `body` has begun."""
    write("open('p', 'w').write(f'{os.getpid()} {os.getppid()}'); os.rename('p', 'pids')\n" + body)
    engine = subprocess.Popen([*MAIN, "run", "s.yaml"], start_new_session=True)
    until(Path("pids").exists)
    return engine, [int(pid) for pid in Path("pids").read_text().split()]


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL, None])
def test_no_process_is_left_behind(how, monkeypatch):
    monkeypatch.setenv("COBEAM_PYTHON_SECONDS", "600")
    engine, pids = started("while True: pass" if how else "")
    try:
        if how:
            engine.send_signal(how)
        engine.wait(20)
    finally:
        engine.kill()
    until(lambda: all(map(is_gone, pids)))


@pytest.mark.parametrize("whole_group", [True, False])
def test_a_suspension_is_no_endless_loop(whole_group, monkeypatch):
    monkeypatch.setenv("COBEAM_PYTHON_SECONDS", "1")
    engine, pids = started("while not os.path.exists('go'): pass")
    target = -engine.pid if whole_group else pids[0]
    os.kill(target, signal.SIGSTOP)
    time.sleep(1.5)
    os.kill(target, signal.SIGCONT)
    time.sleep(0.15)
    Path("go").touch()
    assert engine.wait(20) == 0


def runs_of(out, *flags):
    done = command("sweep", "s.yaml", "--out", out, *flags)
    with open(f"{out}/runs.csv") as table:
        return list(csv.DictReader(table)), done.stderr


def test_in_a_sweep_a_run_fails_alone(monkeypatch):
    monkeypatch.setenv("COBEAM_PYTHON_SECONDS", "0.5")
    body = "fail = self.options.fail\nif fail == 1: os._exit(3)\nif fail == 2: 1 / 0\nwhile fail == 3: pass"
    write(body, sweep={"realizations": 2, "vary": {"protocol.options.fail": [1, 0, 2, 3, 4]}})
    runs, told = runs_of("out", "--workers", "1")
    assert [bool(run["sumPowerW"]) for run in runs] == [works for works in (0, 1, 0, 0, 1) for _ in range(2)], told


def test_draws_follow_the_seed_and_no_state_leaks():
    Path("lib").mkdir()
    Path("lib/state.py").write_text("from . import other\nboots = []")
    Path("lib/other.py").write_text("")
    body = """\
from lib.state import boots
assert boots == [1] and np.geterr()["divide"] == "warn"
np.seterr(divide="raise")
station.transmit(np.full((2, 8), random.random() + np.random.rand() + station.rng.random()))"""
    write(body, "import lib.state; lib.state.boots.append(1)", sweep={"realizations": 6})
    powers = [[run["sumPowerW"] for run in runs_of(f"out{count}", "--workers", count)[0]] for count in "12"]
    assert powers[0] == powers[1]
    results = [cobeam.run("s.yaml", realization=realization) for realization in (5, 4)]
    assert results[0]["sumPowerW"] == pytest.approx(float(powers[0][5]), rel=1e-9)
    assert results[0]["stationPowersW"][1] != results[1]["stationPowersW"][1]
    hashes = {name: hashlib.sha256(Path(name).read_bytes()).hexdigest() for name in ("lib/state.py", "lib/other.py")}
    (module,) = results[0]["modules"]
    assert module["sha256"] == hashlib.sha256(Path("mine.py").read_bytes()).hexdigest()
    assert {each["path"]: each["sha256"] for each in module["imports"]} == hashes


def test_a_sweep_notices_a_change_in_an_import():
    write(preamble="import helper", sweep={"realizations": 1})
    told = []
    for size in (1, 1, 2):
        Path("helper.py").write_text(f"SIZE = {size}")
        told.append(runs_of("out")[1])
    assert ["the code of protocol.scheme" in each for each in told] == [False, False, True]


def test_stress_finds_the_fault_that_breaks_it():
    write("assert station.restarts == 0", expect={"outcome": "completed"})
    Path("mine.py").write_text(Path("mine.py").read_text().replace("station.cell == 1", "True"))
    done = command("stress", "s.yaml", "--runs", "40", "--out", "out", "--workers", "1")
    assert "AssertionError" in done.stdout + done.stderr
    assert "AssertionError" in command("run", "out/failing.yaml").stderr


def test_the_playground_and_other_keys_refuse_python():
    write()
    assert "a browser, which cannot start Python" in command("play", "s.yaml", "--out", "page.html").stderr
    write(backhaul={"operator": "./mine.py"})
    assert "backhaul.operator" in refusal()
