"""The wire to the engine, whichever started the other. docs/python.md describes it."""

from __future__ import annotations

import base64
import json
import math
from collections.abc import Callable, Mapping
from typing import IO, Any

import numpy as np

VERSION = 1

Serve = Callable[[str, list[Any]], Any]

_DTYPES = {"real": "<f8", "complex": "<c16"}
_WORDS = {"inf": "Infinity", "-inf": "-Infinity", "nan": "NaN"}


class InputError(ValueError):
    """Bad input, with the message that the command would give."""


class EngineError(RuntimeError):
    """The engine could not be started, or it failed."""


class Wire:
    """Calls nest: while one end waits for an answer, it serves the other's calls."""

    def __init__(self, source: IO[bytes], sink: IO[bytes]) -> None:
        self._source = source
        self._sink = sink
        self.open_calls = 0
        self.is_closed = False

    def call(self, name: str, args: list[Any], serve: Serve | None = None) -> Any:
        """An exception that `serve` raises ends the call, and leaves the other end waiting."""
        self.open_calls += 1
        self.write({"call": name, "args": args})
        while True:
            line = self.read()
            if "call" not in line:
                self.open_calls -= 1
            if "error" in line:
                error = line["error"]
                raise (InputError if error["kind"] == "input" else EngineError)(error["message"])
            if "call" not in line:
                return line.get("value")
            if serve is None:
                raise EngineError(f"The engine called {line['call']} out of turn.")
            self.write({"value": serve(line["call"], line["args"])})

    def write(self, line: Mapping[str, Any]) -> None:
        try:
            self._sink.write(json.dumps(_plain(line), separators=(",", ":")).encode() + b"\n")
            self._sink.flush()
        except BrokenPipeError:
            self.is_closed = True
            raise

    def read(self) -> dict[str, Any]:
        """Raises EOFError once the other end has gone."""
        text = self._source.readline()
        if not text.endswith(b"\n"):
            self.is_closed = True
            raise EOFError
        line: dict[str, Any] = json.loads(text, object_hook=_revived if b'"$"' in text else None)
        return line


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic) or (isinstance(value, np.ndarray) and value.dtype.kind not in "fc"):
        return _plain(value.tolist())
    if isinstance(value, float) and not math.isfinite(value):
        return {"$": "number", "data": _WORDS[repr(value)]}
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, (list, tuple, range)):
        return [_plain(item) for item in value]
    if isinstance(value, (np.ndarray, complex)):
        kind = "complex" if np.iscomplexobj(value) else "real"
        array = np.asarray(value, dtype=_DTYPES[kind])
        return {"$": kind, "shape": array.shape, "data": base64.b64encode(array.tobytes()).decode()}
    return value


def _revived(value: dict[str, Any]) -> Any:
    kind = value.get("$")
    if kind == "number":
        return float(value["data"])
    if kind in ("real", "complex"):
        numbers = np.frombuffer(base64.b64decode(value["data"]), dtype=_DTYPES[kind])
        return numbers.reshape(value["shape"]).copy()
    return value
