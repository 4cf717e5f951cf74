"""The class that a protocol derives from."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from ._station import Station
from ._values import Message


class Protocol:
    """One instance runs at each station, and a new one after each restart. A method takes no simulated time."""

    options: Mapping[str, Any] = {}
    """The defaults of `protocol.options`. On an instance, the scenario's values are over them."""
    traits: Mapping[str, Any] = {}
    """What the rest of cobeam needs to know of it, such as `{"needs_power_limit": True}`."""
    computing_states: Sequence[str] = ()
    """The states that the report counts as computing."""
    station: Station

    def start(self) -> None:
        """The station has booted."""

    def on_timer(self, name: str) -> None:
        """A timer of `station.after` has rung."""
        raise NotImplementedError(f"the timer {name!r} rang, but there is no on_timer(self, name).")

    def on_message(self, message: Message) -> None:
        """A peer's message has arrived."""

    def on_network_changed(self) -> None:
        """A script has changed the users or their targets."""

    def on_interference_changed(self) -> None:
        """With the trait `listens`, in `done`: another station's beams have changed."""

    def standing(self) -> Mapping[str, Any]:
        """Any of `rounds`, `hit_round_limit`, `failure` and `wait`, for the result."""
        return {}
