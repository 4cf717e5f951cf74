"""What a station takes and gives, and its form on the wire."""

from __future__ import annotations

import difflib
import re
from collections.abc import Mapping
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._wire import InputError

Reals = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Indices = NDArray[np.int64]

# The field of a message that holds the shape and type of each of its arrays, which travel flat.
_LAYOUTS = "$layouts"


def snake(text: str) -> str:
    return re.sub(r"(?<=[a-z])[A-Z]", lambda capital: "_" + capital[0].lower(), text)


def camel_keys(value: Any) -> Any:
    if not isinstance(value, Mapping):
        return value
    return {re.sub(r"_([a-z])", lambda at: at[1].upper(), key): camel_keys(item) for key, item in value.items()}


def reals(values: Any) -> Reals:
    """None becomes NaN."""
    return np.array(values, dtype=np.float64)


def indices(values: Any) -> Indices:
    return np.array(values, dtype=np.int64)


def complex_matrix(values: ArrayLike | None, name: str) -> Complexes | None:
    if values is None:
        return None
    try:
        matrix = np.asarray(values, dtype=np.complex128)
    except (TypeError, ValueError):
        raise InputError(f"{name} is {values!r:.60}. Give a matrix of numbers, such as a solve's beams.") from None
    if matrix.ndim != 2:
        raise InputError(f"{name} has the shape {matrix.shape}. Give a matrix, with a column for each antenna.")
    return matrix


def with_gaps(values: ArrayLike | None) -> Any:
    """NaN stands for None, which an array cannot hold."""
    if values is None:
        return None
    numbers = reals(values)
    return np.where(np.isnan(numbers), np.array(None), numbers).tolist()


class Options(dict[str, Any]):
    """Read as `options["pace"]` or as `options.pace`."""

    def __missing__(self, name: str) -> Any:
        raise KeyError(self._unknown(name))

    def __getattr__(self, name: str) -> Any:
        if name in self:
            return self[name]
        raise AttributeError(self._unknown(name))

    def _unknown(self, name: str) -> str:
        near = difflib.get_close_matches(str(name), list(self), 1)
        return f"there is no option {name}." + (f" Did you mean {near[0]}?" if near else "")


@dataclass(frozen=True, eq=False)
class Network:
    """Who serves whom. The targets include `protocol.margin`."""

    cells: int
    antennas: int
    cell_of_group: Indices
    group_of_user: Indices
    cell_of_user: Indices
    target_db: Reals
    noise_w: Reals
    is_present: NDArray[np.bool_]
    max_power_w: Reals
    rate: SimpleNamespace
    """`gap_db` and `max`."""


def network_of(sent: Mapping[str, Any]) -> Network:
    return Network(
        cells=sent["cells"],
        antennas=sent["antennas"],
        cell_of_group=indices(sent["cellOfGroup"]),
        group_of_user=indices(sent["groupOfUser"]),
        cell_of_user=indices(sent["cellOfUser"]),
        target_db=reals(sent["targetDb"]),
        noise_w=reals(sent["noiseW"]),
        is_present=np.array(sent["isPresent"], dtype=np.bool_),
        max_power_w=reals(sent["maxPowerW"]),
        rate=SimpleNamespace(gap_db=sent["rate"]["gapDb"], max=sent["rate"]["max"]),
    )


class Message(SimpleNamespace):
    """A message as the peer gets it. The other fields that were sent are attributes too."""

    type: str
    sender: int
    values: NDArray[Any]


def flat_message(kind: str, values: ArrayLike, fields: Mapping[str, Any]) -> dict[str, Any]:
    for name in {"sender", "from"} & fields.keys():
        raise InputError(f"send: the field {name} is set by the backhaul. Choose another name.")
    payload = np.asarray(values)
    if payload.dtype.kind not in "biufc":
        raise InputError(f"send: values is {values!r:.60}. Give numbers, and send anything else as a named field.")
    message = {**fields, "type": kind, "values": np.atleast_1d(payload.astype(np.result_type(payload, np.float64)))}
    layouts = {}
    for name, field in message.items():
        if isinstance(field, (np.ndarray, complex)) and (array := np.asarray(field)).dtype.kind in "biufc":
            flat = array.astype(np.result_type(array, np.float64)).ravel()
            message[name] = flat.view(np.float64)
            if name != "values" or array.ndim != 1 or array.dtype.kind == "c":
                layouts[name] = [array.shape, array.dtype.name]
    return {**message, _LAYOUTS: layouts} if layouts else message


def message_of(sent: dict[str, Any]) -> Message:
    sent["values"] = reals(sent["values"])
    for name, (shape, dtype) in sent.pop(_LAYOUTS, {}).items():
        flat = reals(sent[name])
        sent[name] = (flat.view(np.complex128) if dtype.startswith("complex") else flat).astype(dtype).reshape(shape)
    return Message(sender=sent.pop("from"), **sent)
