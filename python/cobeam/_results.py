"""What the calls return."""

from __future__ import annotations

import html
import io
import json
import re
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _engine

if TYPE_CHECKING:
    import pandas as pd


class _Fields(dict[str, Any]):
    """The engine's fields by their own names, and as attributes in snake case, with arrays for lists of numbers."""

    def __getattr__(self, name: str) -> Any:
        key = re.sub(r"(?<=.)_(.)", lambda match: match[1].upper(), name)
        if key not in self:
            reason = f" {self['reason']}" if self.get("reason") else ""
            raise AttributeError(f"{self!r} has no {name}.{reason}")
        return _with_arrays(self[key])

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *(re.sub("[A-Z]", r"_\g<0>", key).lower() for key in self)]


def _with_arrays(value: Any) -> Any:
    if isinstance(value, dict):
        if value.keys() == {"re", "im"}:
            return np.array(value["re"], dtype=float) + 1j * np.array(value["im"], dtype=float)
        return {key: _with_arrays(item) for key, item in value.items()}
    if not isinstance(value, list):
        return value
    if value and all(item is None or type(item) in (int, float) for item in value):
        return np.array(value, dtype=float)
    return [_with_arrays(item) for item in value]


class Result(_Fields):
    """One run: `result["meanRate"]` is as in result.json, and `result.beamformers` is complex [group, antenna]."""

    def __init__(self, result: str, history: str, headline: str) -> None:
        super().__init__(json.loads(result))
        self._stored = {"result": result, "history": history}
        self._headline = headline

    def __repr__(self) -> str:
        return f"<cobeam.Result: {self.__dict__.get('_headline')}>"

    def report(self) -> str:
        """The report, as a page of HTML that needs no other file."""
        return str(_engine.call("report", self._stored))

    def _repr_html_(self) -> str:
        return _framed(self.report())


class Solution(_Fields):
    """One solve. `status` says which other fields it has."""

    def __repr__(self) -> str:
        return f"<cobeam.Solution: {self.get('status')}>"

    @property
    def beamformers(self) -> NDArray[np.complex128] | None:
        """Complex [group, antenna] in √W, or None if none were found."""
        beams: NDArray[np.complex128] | None = _with_arrays(self.get("beamformers"))
        return beams


class Study:
    """A sweep's folder. Its tables are kept as they were when the sweep ended."""

    def __init__(self, folder: str, files: list[str]) -> None:
        self.folder = Path(folder).resolve()
        self._files = {Path(file).name: Path(file).read_bytes() for file in files if file.endswith((".csv", ".html"))}

    def __repr__(self) -> str:
        return f"<cobeam.Study: {self.folder}>"

    @cached_property
    def runs(self) -> pd.DataFrame:
        """A row for each run."""
        return self._table("runs.csv")

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row for each point."""
        return self._table("summary.csv")

    @cached_property
    def comparisons(self) -> pd.DataFrame:
        """The paired differences that `sweep.compare` asks for; empty without it."""
        return self._table("comparisons.csv")

    def report(self) -> str:
        """The report, as a page of HTML that needs no other file."""
        return self._files["report.html"].decode()

    def _repr_html_(self) -> str:
        return _framed(self.report())

    def _table(self, name: str) -> pd.DataFrame:
        try:
            import pandas as pd
        except ImportError:
            raise ImportError(f"A study's tables need pandas. Install it, or read {self.folder / name}.") from None
        if name not in self._files:
            return pd.DataFrame()
        # Only an empty cell is missing: "None" or "NA" may be a user's own word. Nor may a last digit be lost.
        return pd.read_csv(
            io.BytesIO(self._files[name]),
            keep_default_na=False,
            na_values=[""],
            float_precision="round_trip",
            low_memory=False,
            dtype={"fingerprint": str, "version": str},
        )


def _framed(page: str) -> str:
    """The page's styles and scripts cannot reach the notebook."""
    style = "width: 100%; height: 720px; border: 0; resize: vertical"
    return (
        f'<iframe title="cobeam report" sandbox="allow-scripts" style="{style}" srcdoc="{html.escape(page)}"></iframe>'
    )
