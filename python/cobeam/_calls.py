"""The four functions. The engine checks what they are given."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _engine
from ._caller import run_with
from ._protocol import Protocol
from ._results import Result, Solution, Study
from ._wire import InputError

Scenario = str | os.PathLike[str] | Mapping[str, Any]


def run(
    scenario: Scenario,
    *,
    set: Mapping[str, Any] | None = None,
    realization: int | None = None,
    channel: ArrayLike | None = None,
    protocol: type[Protocol] | None = None,
) -> Result:
    """Simulates a scenario once, and writes no file.

    `scenario` is a path or a dict, and `set` overrides dotted keys, as in `{"backhaul.latency": "10 ms"}`.
    `channel`, complex [cell, user, antenna], replaces the scenario's. A user receives hᴴw.
    `protocol`, a subclass of `Protocol`, replaces `protocol.scheme` and runs in this process.
    """
    request = _request(scenario, set, realization=realization)
    if channel is not None:
        request["channel"] = _channel(channel)
    return Result(**(_engine.call("run", request) if protocol is None else run_with(protocol, request)))


def channel(
    scenario: Scenario,
    *,
    set: Mapping[str, Any] | None = None,
    realization: int | None = None,
    at_ms: float = 0,
) -> NDArray[np.complex128]:
    """The true channel of a run at one instant: complex [cell, user, antenna]."""
    array: NDArray[np.complex128] = _engine.call(
        "channel", _request(scenario, set, realization=realization, atMs=at_ms)
    )
    return array


def solve(
    channel: ArrayLike,
    *,
    cell_of_group: ArrayLike,
    group_of_user: ArrayLike,
    sinr_target_db: ArrayLike,
    noise_w: ArrayLike,
    max_power_w: ArrayLike | None = None,
    objective: str | None = None,
    rate_gap_db: float | None = None,
    rate_max: float | None = None,
) -> Solution:
    """The centralized problem alone, on a complex [cell, user, antenna] channel.

    Targets and noise are one value or one for each user, and `max_power_w` one or one for each station.
    Every `objective` but "power" needs `max_power_w`.
    """
    rate = {key: value for key, value in {"gapDb": rate_gap_db, "max": rate_max}.items() if value is not None}
    request = {
        "cellOfGroup": cell_of_group,
        "groupOfUser": group_of_user,
        "sinrTargetDb": sinr_target_db,
        "noiseW": noise_w,
        "maxPowerW": max_power_w,
        "objective": objective,
        "rate": rate or None,
    }
    return Solution(_engine.call("solve", {**_plain(request, "solve"), "channel": _channel(channel)}))


def sweep(
    scenario: Scenario,
    *,
    set: Mapping[str, Any] | None = None,
    out: str | os.PathLike[str] | None = None,
    workers: int | None = None,
) -> Study:
    """Runs every point of a scenario's `sweep` on every realization. Called again, it resumes.

    It writes to `out`, by default results/<name>-sweep, on `workers` threads, by default one for each core.
    """
    return Study(**_engine.call("sweep", _request(scenario, set, out=out and os.fspath(out), workers=workers)))


def _request(scenario: Scenario, overrides: Mapping[str, Any] | None, **more: Any) -> dict[str, Any]:
    if not isinstance(scenario, (str, os.PathLike, Mapping)):
        raise InputError(f"scenario: cannot be of type {type(scenario).__name__}. Give a path or a dict.")
    if not isinstance(overrides, (Mapping, type(None))):
        raise InputError('set: is not a dict. Write it as in set={"backhaul.latency": "10 ms"}.')
    entries = [f"{key}={_yaml(_plain(value, f'set: {key}'))}" for key, value in (overrides or {}).items()]
    return {"set": entries, **{key: _plain(value, key) for key, value in {"scenario": scenario, **more}.items()}}


def _yaml(value: Any) -> str:
    """JSON is YAML, but for the numbers that it lacks. Text stays text."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_yaml(key)}: {_yaml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_yaml, value)) + "]"
    text = json.dumps(value, ensure_ascii=False)
    return {"Infinity": ".inf", "-Infinity": "-.inf", "NaN": ".nan"}.get(text, text)


def _plain(value: Any, place: str) -> Any:
    """As dicts, lists, text and numbers."""
    if isinstance(value, Mapping):
        return {str(key): _plain(item, f"{place}.{key}") for key, item in value.items()}
    if isinstance(value, (list, tuple, range)):
        return [_plain(item, place) for item in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if value is None or isinstance(value, (str, int, float)):
        return value
    if hasattr(value, "__array__") and (array := np.asarray(value)).dtype.kind in "biufUO":
        return _plain((array.astype(float) if array.dtype.kind == "f" else array).tolist(), place)
    raise InputError(
        f"{place}: cannot be of type {type(value).__name__}. Give text, real numbers, or lists and dicts of them."
    )


def _channel(given: ArrayLike) -> NDArray[np.complex128]:
    cure = "Give an array of complex numbers [cell, user, antenna]."
    try:
        array = np.asarray(given, dtype=np.complex128)
    except (TypeError, ValueError):
        raise InputError(f"channel: is not an array of numbers. {cure}") from None
    if array.ndim != 3:
        raise InputError(f"channel: has the shape {array.shape}. {cure}")
    return array
