"""Answers the engine's calls to a protocol. src/station/remote.ts is the other end."""

from __future__ import annotations

import contextlib
import inspect
import json
import os
import random
import traceback
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ._protocol import Protocol
from ._station import Link, Station, Stopped
from ._values import camel_keys, message_of
from ._wire import InputError, Serve

_METHODS = {
    "start": "start",
    "timer": "on_timer",
    "message": "on_message",
    "networkChanged": "on_network_changed",
    "interferenceChanged": "on_interference_changed",
}


class Host:
    """The stations of one run. A subclass says where the class comes from."""

    def __init__(self, ask: Callable[[str, list[Any], Serve], Any]) -> None:
        self._ask = ask
        self._boots: dict[int, tuple[Protocol, Station, Link]] = {}
        self._memories: dict[int, dict[str, Any]] = {}
        self._generators: dict[int, np.random.Generator] = {}
        self._seed = 0

    def open(self, source: Any) -> None:
        """Before a description, and before each run."""

    def load(self) -> type[Protocol]:
        raise NotImplementedError

    def switch(self, boot: int | None) -> None:
        """Before the code of that boot runs."""

    def forget(self, boot: int) -> None:
        self._boots.pop(boot, None)

    def call(self, args: list[Any]) -> Any:
        return self._ask("station", args, self.serve)

    def serve(self, call: str, args: list[Any]) -> Any:
        if call == "tell":
            return self._tell(*args)
        self.open(args[0])
        self._seed = args[1] if call == "begin" else 0
        random.seed(self._seed)
        np.random.seed(divmod(self._seed, 2**32))
        self._boots, self._memories, self._generators = {}, {}, {}
        return _describe(self.load()) if call == "describe" else None

    def _tell(self, boot: int, what: str, detail: Any, changed: Any, stopped: list[int]) -> dict[str, Any]:
        self.switch(boot)
        for each in stopped:
            self.forget(each)
        answer: dict[str, Any] = {"released": []}
        with contextlib.suppress(Stopped):
            if what == "start":
                self._boot(boot, detail, changed)
            protocol, station, link = self._boots[boot]
            if changed:
                station._change(changed)
            given = [message_of(detail)] if what == "message" else [detail] if what == "timer" else []
            with link:
                getattr(protocol, _METHODS[what])(*given)
                if type(protocol).standing is not Protocol.standing:
                    answer["standing"] = camel_keys(protocol.standing())
            answer["released"], link.released = link.released, []
        return answer

    def _boot(self, boot: int, settings: dict[str, Any], changed: Any) -> None:
        kind = self.load()
        cell = settings["cell"]
        # A station's stream outlives its boots, or each period would repeat the draws of the last.
        if cell not in self._generators:
            self._generators[cell] = np.random.default_rng([self._seed, cell])
        link = Link(self.call)
        memory = self._memories.setdefault(settings.pop("memory"), {})
        station = Station(link, settings, kind.options, memory, self._generators[cell])
        station._change(changed)
        # So that `__init__` needs no arguments, and can use the station.
        protocol = kind.__new__(kind)
        protocol.station, protocol.options = station, station.options
        with link:
            kind.__init__(protocol)
        self._boots[boot] = protocol, station, link


def _describe(kind: type[Protocol]) -> dict[str, Any]:
    for name in ("options", "traits"):
        if not isinstance(getattr(kind, name), Mapping):
            raise InputError(f"{kind.__name__}.{name} is no dict. Write {name} = {{...}}.")
    if kind.start is Protocol.start:
        raise InputError(f"{kind.__name__} has no start method. Write def start(self).")
    for name in _METHODS.values():
        method = getattr(kind, name)
        if inspect.iscoroutinefunction(method) or inspect.isgeneratorfunction(method):
            raise InputError(f"{kind.__name__}.{name} would never run. Write a plain def, and wait by station.after.")
    options = {name: _option(name, value) for name, value in kind.options.items()}
    traits = {**camel_keys(kind.traits), **{key: kind.traits[key] for key in ("ranges",) if key in kind.traits}}
    try:
        json.dumps(traits)
    except TypeError as error:
        raise InputError(f"{kind.__name__}.traits is not plain data: {error}.") from None
    states = kind.computing_states
    return {
        "options": options,
        "traits": traits,
        "computingStates": [states] if isinstance(states, str) else [str(state) for state in states],
        "hearsMessages": kind.on_message is not Protocol.on_message,
    }


def _option(name: str, default: object) -> object:
    """The engine needs to know only which options there are, and which are numbers."""
    if not isinstance(name, str):
        raise InputError(f"the option {name!r} has no name. Use text as the keys of options.")
    return default if isinstance(default, (int, float, np.integer, np.floating)) else None


def fault_of(error: BaseException, names: Mapping[str, str]) -> dict[str, str | None]:
    """The innermost line of the files in `names`, and the traceback without our own frames."""
    told = traceback.TracebackException.from_exception(error)
    ours = os.path.dirname(__file__) + os.sep
    told.stack[:] = [frame for frame in told.stack if not frame.filename.startswith((ours, "<frozen"))]
    if isinstance(error, SyntaxError) and error.filename and os.path.isfile(error.filename):
        place = f"{os.path.basename(error.filename)}:{error.lineno}"
        return {"place": place, "problem": f"{type(error).__name__}: {error.msg}. Mend the code there."}
    places = [f"{names[frame.filename]}:{frame.lineno}" for frame in told.stack if frame.filename in names]
    problem = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}".removesuffix(": ")
    if told.stack:
        problem += "\n" + "".join(told.format()).rstrip()
    return {"place": places[-1] if places else None, "problem": problem}
