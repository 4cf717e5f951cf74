"""Drive the cobeam simulator from Python, and run protocols that are written in NumPy."""

from ._wire import EngineError, InputError

__all__ = ["EngineError", "InputError"]
