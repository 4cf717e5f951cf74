"""The four functions, against the command and against NumPy."""

import html
import json
import pickle
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import cobeam

SMALL = {"network": {"cells": 2, "groups": 2, "users": 4, "antennas": 4}}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(Path(cobeam.__file__).parents[1]))
    Path("s.yaml").write_text(json.dumps(SMALL))


def command(*args):
    return subprocess.run([sys.executable, "-m", "cobeam", *args], capture_output=True, text=True)


def sinr_db(H, W, cell_of_group, group_of_user):
    gains = abs(np.einsum("gua,ga->ug", H[cell_of_group].conj(), W)) ** 2
    own = gains[range(len(group_of_user)), group_of_user]
    return 10 * np.log10(own / (gains.sum(axis=1) - own + 1))


def test_a_run_and_its_report_are_the_commands():
    result = cobeam.run(Path("s.yaml"), set={"backhaul.latency": "10 ms"}, realization=np.int64(3))
    printed = command("run", "s.yaml", "--set", 'backhaul.latency="10 ms"', "--realization=3", "--json", "--out=out")
    assert result == json.loads(printed.stdout)
    copy = pickle.loads(pickle.dumps(result))
    assert copy == result and copy.mean_rate == result["meanRate"]
    frame = re.fullmatch(
        r'<iframe [^<>]*sandbox="allow-scripts"[^<>]* srcdoc="([^"<>]*)"></iframe>', copy._repr_html_()
    )
    assert html.unescape(frame[1]) == Path("out/report.html").read_text()


@pytest.mark.parametrize("is_own", [False, True])
def test_channel_and_beams_give_the_reported_sinr(is_own):
    own = np.asfortranarray(np.random.default_rng(1).normal(size=(2, 4, 4, 2)) @ [1, 1j])
    H = own if is_own else cobeam.channel(SMALL, realization=2)
    result = cobeam.run(SMALL, realization=2, channel=own if is_own else None)
    groups, reported = zip(*((user["group"], user["sinrDb"]) for user in result["users"]), strict=True)
    assert sinr_db(H, result.beamformers, [0, 1], groups) == pytest.approx(reported, abs=1e-9)
    assert ('id="command"' in result.report()) != is_own


def test_solve_matches_a_single_users_channel():
    one = {"cell_of_group": [0], "group_of_user": np.arange(1), "sinr_target_db": 10, "noise_w": np.float32(1)}
    H = np.array([[[1, 1j]]])
    solved = cobeam.solve(H, **one, max_power_w=np.inf)
    assert solved.relaxed_power_w == pytest.approx(5)
    assert sinr_db(H, solved.beamformers, [0], [0]) == pytest.approx([10])
    assert cobeam.solve(H, **one, max_power_w=50, objective="sum-rate").sinr_db == pytest.approx([20], abs=1e-3)
    refused = cobeam.solve(H, **one, max_power_w=1)
    assert (refused.status, refused.beamformers) == ("infeasible", None)
    with pytest.raises(cobeam.InputError, match="Give max_power_w"):
        cobeam.solve(H, **one, objective="sum-rate")


def test_a_sweep_gives_tables_of_the_same_runs(capsys):
    sweep = {"realizations": 2, "vary": {"protocol.scheme": ["centralized", "distributed"]}}
    study = cobeam.sweep(
        {**SMALL, "sweep": {**sweep, "compare": {"by": "protocol.scheme", "against": "centralized"}}}, out=Path("out")
    )
    assert (len(study.runs), len(study.summary)) == (4, 2) and len(study.comparisons) > 0
    alone = cobeam.run(SMALL, set={"protocol.scheme": "centralized"}, realization=1)
    assert study.runs.set_index(["protocol.scheme", "realization"]).sumPowerW["centralized", 1] == alone.sum_power_w
    assert "4 of 4 runs" in capsys.readouterr().err
    assert html.escape(Path("out/report.html").read_text()) in study._repr_html_()


def test_set_keeps_text_as_text_and_none_restores_a_default():
    result = cobeam.run({**SMALL, "seed": 9}, set={"description": "no: #1 √ 😀\n", "seed": None})
    assert result["scenario"]["description"] == "no: #1 √ 😀\n"
    assert result["fingerprint"] == cobeam.run(SMALL)["fingerprint"]


def test_bad_input_has_the_commands_message():
    Path("s.yaml").write_text("network: { cells: 2, antenas: 4 }")
    with pytest.raises(cobeam.InputError, match="s.yaml:1.*antenas") as raised:
        cobeam.run("s.yaml")
    printed = command("run", "s.yaml")
    assert printed.returncode == 2 and str(raised.value) in printed.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"scenario": 3}, "Give a path or a dict"),
        ({"scenario": "absent.yaml"}, "absent.yaml"),
        ({"set": ["seed=1"]}, "set: is not a dict"),
        ({"set": {"seed": object()}}, "set: seed: cannot be of type object"),
        ({"set": {"seed": np.nan}}, "seed"),
        ({"realization": -1}, "realization"),
        ({"realization": "1"}, "realization"),
        ({"channel": np.ones((4, 4))}, r"shape \(4, 4\)"),
        ({"channel": np.ones((2, 4, 3))}, "4 antennas"),
        ({"channel": np.full((2, 4, 4), np.nan)}, "is NaN"),
        ({"channel": "H.npy"}, "not an array"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(cobeam.InputError, match=message):
        cobeam.run(**{"scenario": SMALL, **arguments})


def test_a_changed_file_is_read_again_and_its_reading_told_once(capsys):
    for scale in (1, 2):
        np.save("changing.npy", H := scale * cobeam.channel(SMALL))
        assert np.array_equal(cobeam.channel({**SMALL, "channel": {"model": "file", "path": "changing.npy"}}), H)
    assert capsys.readouterr().err.count("changing.npy") == 1


def test_a_warning_points_at_the_caller():
    with pytest.warns(cobeam.CobeamWarning, match="expect.feasible") as caught:
        cobeam.run({**SMALL, "expect": {"feasible": False}})
    assert caught[0].filename == __file__
