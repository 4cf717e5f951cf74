"""The `cobeam` command: this process becomes the engine's, so signals and the exit code are the engine's own."""

import os
import sys

from ._engine import command, environment
from ._wire import EngineError

_BAD_INPUT = 2


def main() -> None:
    try:
        start = command("main.js")
    except EngineError as error:
        print(error, file=sys.stderr)
        sys.exit(_BAD_INPUT)
    os.execve(start[0], [*start, *sys.argv[1:]], environment())


if __name__ == "__main__":
    main()
