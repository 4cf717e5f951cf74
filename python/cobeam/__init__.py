"""Drive the cobeam simulator from Python, and run protocols that are written in NumPy."""

from ._calls import channel, run, solve, sweep
from ._engine import CobeamWarning
from ._engine import manifest as _manifest
from ._protocol import Protocol
from ._results import Result, Solution, Study
from ._station import Solved, Station
from ._values import Message
from ._wire import EngineError, InputError

__version__: str = _manifest()["version"]

__all__ = [
    "CobeamWarning",
    "EngineError",
    "InputError",
    "Message",
    "Protocol",
    "Result",
    "Solution",
    "Solved",
    "Station",
    "Study",
    "channel",
    "run",
    "solve",
    "sweep",
]
