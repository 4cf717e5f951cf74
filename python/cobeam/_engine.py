"""The engine's process: finds it, starts it when it is first needed, and sees that it never outlives Python."""

from __future__ import annotations

import atexit
import codecs
import contextlib
import io
import json
import os
import re
import select
import shutil
import signal
import subprocess
import sys
import threading
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ._wire import VERSION, EngineError, InputError, Serve, Wire

_PACKAGE = Path(__file__).parent
# A wheel carries the engine. Elsewhere this folder is the engine's python/cobeam.
ROOT = _PACKAGE / "engine" if (_PACKAGE / "engine").is_dir() else _PACKAGE.resolve().parent.parent

# A busy engine reads nothing, so a shell waits for the end of a pipe that only Python holds.
_WATCH = 'read _; kill -s KILL -- "-$0"'

_TERMS = {
    "^simulate:": "run:",
    "^channelOf: atMs": "channel: at_ms",
    r"channel\.(re|im)\b": "channel",
    "{ re, im }, each": "an array",
    ", or give a function of time": "",
    "cellOfGroup": "cell_of_group",
    "groupOfUser": "group_of_user",
    "sinrTargetDb": "sinr_target_db",
    "noiseW": "noise_w",
    "maxPowerW": "max_power_w",
    r"rate\.gapDb": "rate_gap_db",
    r"rate\.max": "rate_max",
}


class CobeamWarning(UserWarning):
    """What the command would print as a warning, or as a missed expectation."""


def manifest() -> dict[str, Any]:
    """The engine's package.json."""
    fields: dict[str, Any] = json.loads((ROOT / "package.json").read_bytes())
    return fields


def command(script: str, flags: Sequence[str] = ()) -> list[str]:
    """The command that runs a script of dist/cli, on a Node that is new enough."""
    least = manifest()["engines"]["node"].removeprefix(">=")
    cure = f"Install Node {least} or later, from nodejs.org or with `conda install -c conda-forge nodejs`."
    node = shutil.which("node")
    if node is None:
        raise EngineError(f"cobeam runs on Node.js, and there is no `node` on the PATH. {cure}")
    try:
        found = subprocess.run([node, "--version"], stdin=subprocess.DEVNULL, capture_output=True, check=True)
    except (OSError, subprocess.CalledProcessError) as error:
        raise EngineError(f"{node} does not start ({error}). {cure}") from None
    version = found.stdout.decode(errors="replace").strip()
    if _numbers_in(version) < _numbers_in(least):
        raise EngineError(f"{node} is Node {version}, which is too old for cobeam. {cure}")
    path = ROOT / "dist" / "cli" / script
    if not path.is_file():
        raise EngineError(f"The engine is not built: there is no {path}. Run `npm run setup` in {ROOT}.")
    return [node, *flags, str(path)]


def _numbers_in(version: str) -> list[int]:
    return [int(part) for part in re.findall(r"\d+", version)]


def environment() -> dict[str, str]:
    """The engine's, in which a .py scheme runs on this interpreter unless the user names another."""
    return {**os.environ, "COBEAM_PYTHON": os.environ.get("COBEAM_PYTHON") or sys.executable}


class _Answers(io.FileIO):
    """While it waits, it passes on what the engine prints. Only the calling thread reaches a notebook's cell."""

    def __init__(self, descriptor: int, printed: int) -> None:
        super().__init__(descriptor)
        self._printed = printed
        self._decoder = codecs.getincrementaldecoder("utf-8")("replace")
        self._poll = select.poll()
        self._poll.register(descriptor, select.POLLIN)
        self._poll.register(printed, select.POLLIN)

    def readinto(self, buffer: Any) -> int | None:
        while any(ready == self._printed for ready, _ in self._poll.poll()):
            if not (chunk := os.read(self._printed, 1 << 16)):
                self._poll.unregister(self._printed)
            elif sys.stderr:
                sys.stderr.write(self._decoder.decode(chunk))
                sys.stderr.flush()
        return super().readinto(buffer)


class _Engine:
    def __init__(self, flags: Sequence[str] = ()) -> None:
        start = command("serve.js", flags)
        self._environment: dict[str, str] = {}
        (its_source, sink), (source, its_sink) = os.pipe(), os.pipe()
        self._sink = io.FileIO(sink, "w")
        try:
            # In a group of its own, so that it ends with all that it started, and only when Python says so.
            self.process = subprocess.Popen(
                [*start, str(its_source), str(its_sink)],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                bufsize=0,
                pass_fds=(its_source, its_sink),
                start_new_session=True,
                # Each of malloc's arenas reserves 64 MiB of a limited address space.
                env={"MALLOC_ARENA_MAX": "2", **os.environ} if flags else None,
            )
        finally:
            os.close(its_source)
            os.close(its_sink)
        self._watcher = subprocess.Popen(
            ["/bin/sh", "-c", _WATCH, str(self.process.pid)],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            bufsize=0,
            start_new_session=True,
        )
        assert self.process.stdout and self._watcher.stdin
        answers = _Answers(source, self.process.stdout.fileno())
        self._pipes = (self._sink, answers, self.process.stdout, self._watcher.stdin)
        self.wire = Wire(io.BufferedReader(answers, 1 << 16), io.BufferedWriter(self._sink))

    def call(self, name: str, request: Mapping[str, Any], serve: Serve) -> Any:
        caller: dict[str, Any] = {"directory": os.getcwd()}
        if (current := environment()) != self._environment:
            caller["environment"] = self._environment = current
        return self.wire.call(name, [caller, request], serve)

    def stop(self) -> None:
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self._watcher.kill()
        self._watcher.wait()
        self.process.wait()
        self.let_go()

    def let_go(self) -> None:
        """Closes the pipes beneath their buffers, which then have nowhere to flush to."""
        for pipe in self._pipes:
            pipe.close()
        # In a forked child, this finds that they are not its own.
        self.process.poll()
        self._watcher.poll()


_lock = threading.RLock()
# There is a second engine only once a callback of the first has called cobeam.
_engines: list[_Engine] = []
_depth = 0


def call(name: str, request: Mapping[str, Any], serve: Serve | None = None) -> Any:
    """Asks the engine, leaving out what is None. `serve` answers the engine's own calls, apart from warnings."""
    global _depth

    def answer(name: str, args: list[Any]) -> Any:
        if name == "warn":
            return _warn(args[0])
        if serve is None:
            raise EngineError(f"The engine called {name} out of turn.")
        return serve(name, args)

    with _lock:
        depth = _depth
        try:
            _depth += 1
            engine = _engine_at(depth)
            return engine.call(name, {key: value for key, value in request.items() if value is not None}, answer)
        except BaseException as error:
            # After Ctrl-C, or anything else but its own refusal, the engine may be in the middle of the work.
            wire = _engines[depth].wire if depth < len(_engines) else None
            if isinstance(error, InputError) and wire and not wire.open_calls:
                raise InputError(_in_python_terms(str(error))) from None
            stopped = _stop_from(depth)
            if wire and wire.is_closed:
                code = stopped[0].process.returncode
                how = f"by signal {-code}" if code < 0 else f"with code {code}"
                raise EngineError(f"The engine ended {how}. The next call starts another.") from None
            raise
        finally:
            _depth = depth


def wire() -> Wire:
    """That of the call in progress, on which a `serve` can call the engine back."""
    return _engines[_depth - 1].wire


def _engine_at(depth: int) -> _Engine:
    if depth < len(_engines) and _engines[depth].process.poll() is not None:
        _stop_from(depth)
    flags: list[str] = []
    while depth == len(_engines):
        _engines.append(_Engine(flags))
        hello = _engines[depth].wire.call("hello", [])
        if hello["wire"] != VERSION:
            raise EngineError(
                f"The engine in {ROOT} speaks version {hello['wire']} of the wire, and this package {VERSION}. "
                "Install cobeam again."
            )
        if flags := hello["flags"]:
            _stop_from(depth)
    return _engines[depth]


def _in_python_terms(message: str) -> str:
    """The library's refusals of an argument name it as JavaScript does."""
    if message.startswith(("solve: ", "channelOf: ", "simulate: channel")):
        for theirs, ours in _TERMS.items():
            message = re.sub(theirs, ours, message)
    return message


def _warn(message: str) -> None:
    """Blames the caller's line."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, CobeamWarning, stacklevel=level)


def _stop_from(depth: int) -> list[_Engine]:
    stopped = _engines[depth:]
    del _engines[depth:]
    for engine in stopped:
        engine.stop()
    return stopped


def _forget() -> None:
    """A forked child leaves its parent's engine alone, and starts its own."""
    global _lock, _depth
    _lock, _depth = threading.RLock(), 0
    while _engines:
        _engines.pop().let_go()


atexit.register(_stop_from, 0)
if sys.platform != "win32":
    os.register_at_fork(after_in_child=_forget)
