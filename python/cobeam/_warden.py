"""The program that the engine starts for protocols in files, with the wire on descriptors 3 and 4.

It forks. The child runs the user's code. The parent runs none, so it can always tell how the child ended,
stop one that is stuck, even in C, and take it along when the engine goes.
"""

from __future__ import annotations

import faulthandler
import importlib.util
import json
import mmap
import os
import select
import signal
import sys
import tempfile
import time
from typing import IO

SOURCE, SINK = 3, 4
TICK_SECONDS = 0.05
# During a long call the engine is woken so often, so that it can answer Ctrl-C.
PULSE_TICKS = 10
# In shared memory: the number of the call; how many limits it may take, or 0 between calls; and the number of the
# call to the station that it waits for, or 0.
CALL, LIMITS, AWAITED = 0, 1, 2


def main() -> None:
    # Ctrl-C is for the engine to answer: a worker finishes its runs first.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.version_info < (3, 10):  # noqa: UP036
        return _report(f"is Python {sys.version.split()[0]}.")
    shared = memoryview(mmap.mmap(-1, 24)).cast("q")
    with tempfile.TemporaryFile() as stack:
        engine = os.getppid()
        child = os.fork()
        if child == 0:
            faulthandler.enable(stack, all_threads=False)
            faulthandler.register(signal.SIGUSR1, stack, all_threads=False)
            return _work(shared)
        problem = _watch(child, engine, shared, float(sys.argv[1]))
        if problem:
            _report(problem + _frames(stack))


def _work(shared: memoryview) -> None:
    for descriptor in (SOURCE, SINK):
        os.set_inheritable(descriptor, False)
    # This very package, and none of its neighbours, which may be built for another Python.
    folder = os.path.dirname(os.path.abspath(__file__))
    try:
        import numpy  # noqa: F401
    except ImportError as error:
        _report(f"cannot import NumPy ({str(error).strip().splitlines()[0]}).")
        os._exit(0)
    spec = importlib.util.spec_from_file_location("cobeam", os.path.join(folder, "__init__.py"))
    assert spec and spec.loader
    sys.modules["cobeam"] = package = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(package)
    from cobeam._files import serve_files

    serve_files(open(SOURCE, "rb"), open(SINK, "wb"), shared)


def _watch(child: int, engine: int, shared: memoryview, limit_seconds: float) -> str | None:
    """Returns once the child has ended, with what the engine should be told."""
    hangup = select.poll()
    hangup.register(SOURCE, 0)
    signal.signal(signal.SIGTERM, lambda *_: os.kill(child, signal.SIGKILL))
    call, ticks, awaited, is_suspended = -1, 0, 0, False
    # Ticks are counted, and no clock is read, so that a suspension of any length counts as one.
    while not hangup.poll(TICK_SECONDS * 1000) and os.getppid() == engine:
        changed, status = os.waitpid(child, os.WNOHANG | os.WUNTRACED | os.WCONTINUED)
        if changed and os.WIFSIGNALED(status):
            return f"the Python process died of {signal.Signals(os.WTERMSIG(status)).name}."
        if changed and os.WIFEXITED(status):
            return f"the Python process exited with code {os.WEXITSTATUS(status)}."
        if changed:
            is_suspended = os.WIFSTOPPED(status)
        if shared[CALL] != call:
            call, ticks = shared[CALL], 0
        limits = shared[LIMITS]
        # A long solve counts as one tick too.
        is_waiting, awaited = awaited == shared[AWAITED] != 0, shared[AWAITED]
        ticks += limits > 0 and not is_suspended and not is_waiting
        if limits and ticks and ticks % PULSE_TICKS == 0 and not is_suspended and not is_waiting:
            _write(b"\0")
        if limits and ticks * TICK_SECONDS > limits * limit_seconds:
            os.kill(child, signal.SIGUSR1)
            _end(child, 0.1)
            return (
                f"the code has not returned within the limit of {limits * limit_seconds:g} s. "
                "Look for an endless loop: no simulated time passes and no message arrives while it runs. "
                "If it is only slow, set COBEAM_PYTHON_SECONDS."
            )
    # One that is idle ends by itself, and so flushes its files.
    _end(child, 0 if shared[LIMITS] else 1)
    return None


def _end(child: int, grace_seconds: float) -> None:
    for _ in range(round(grace_seconds / 0.005)):
        if os.waitpid(child, os.WNOHANG)[0]:
            return
        time.sleep(0.005)
    os.kill(child, signal.SIGKILL)
    os.waitpid(child, 0)


def _frames(stack: IO[bytes]) -> str:
    stack.seek(0)
    ours = os.path.dirname(os.path.abspath(__file__)) + os.sep
    lines = stack.read().decode(errors="replace").splitlines()
    frames = [line for line in lines if line.startswith("  File") and ours not in line and "<frozen" not in line]
    return "\n".join(["\nTraceback (most recent call last):", *reversed(frames)]) if frames else ""


def _report(problem: str) -> None:
    _write(json.dumps({"error": {"kind": "process", "message": problem}}).encode() + b"\n")


def _write(data: bytes) -> None:
    try:
        os.write(SINK, data)
    except BrokenPipeError:
        pass


if __name__ == "__main__":
    # Python puts this folder first, where our files could hide the user's packages.
    sys.path[:] = [path for path in sys.path if os.path.realpath(path) != os.path.dirname(os.path.realpath(__file__))]
    main()
