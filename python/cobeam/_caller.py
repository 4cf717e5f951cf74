"""A protocol whose class lives in the caller's process."""

from __future__ import annotations

import hashlib
import inspect
import random
from collections.abc import Mapping
from types import CodeType
from typing import Any

import numpy as np

from . import _engine
from ._host import Host
from ._protocol import Protocol
from ._wire import InputError


class _ClassHost(Host):
    def __init__(self, kind: type[Protocol]) -> None:
        super().__init__(lambda *call: _engine.wire().call(*call))
        self._kind = kind
        self.raised: Exception | None = None

    def load(self) -> type[Protocol]:
        return self._kind

    def serve(self, call: str, args: list[Any]) -> Any:
        try:
            return super().serve(call, args)
        except Exception as error:
            # The engine ends the run in good order, and so can take the next.
            self.raised = self.raised or error
            return {"fault": {"place": None, "problem": type(error).__name__}}


def run_with(kind: type[Protocol], request: Mapping[str, Any]) -> Any:
    """The engine's answer to `run`. The class's exceptions reach the caller as they are."""
    if not (inspect.isclass(kind) and issubclass(kind, Protocol)):
        raise InputError(
            f"protocol: {kind!r:.60} is no subclass of cobeam.Protocol. Give the class itself, "
            'or name a scheme or a file with set={"protocol.scheme": ...}.'
        )
    host = _ClassHost(kind)
    states = random.getstate(), np.random.get_state()
    try:
        protocol = {"name": kind.__name__, "sha256": _hash_of(kind)}
        return _engine.call("run", {**request, "protocol": protocol}, host.serve)
    except InputError:
        if host.raised is None:
            raise
    finally:
        # The run's seed must not decide what the caller draws next.
        random.setstate(states[0])
        np.random.set_state(states[1])
    raise host.raised


def _hash_of(kind: type[Protocol]) -> str:
    """Of its methods' bytecode, since a class from a notebook or a prompt may have no source to read."""

    def told(item: object) -> object:
        if isinstance(item, CodeType):
            return item.co_code, item.co_names, [told(each) for each in item.co_consts]
        return sorted(map(repr, item)) if isinstance(item, frozenset) else item

    methods = inspect.getmembers(kind, inspect.isfunction)
    return hashlib.sha256(repr([(name, told(method.__code__)) for name, method in methods]).encode()).hexdigest()
