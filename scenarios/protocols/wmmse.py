"""Distributed WMMSE, after Shi, Razaviyayn, Luo and He (2011). It climbs the sum of the users' rates.

Each user has a receiver u and a weight w, which its own station works out from what the user measures. A beam costs
w·|u|² for each unit of power that it delivers to that user, and those costs are all that the stations exchange.
"""

import numpy as np
import numpy.typing as npt

import cobeam

Array = npt.NDArray[np.complex128]


class Wmmse(cobeam.Protocol):
    options = {"backoffDb": 1.0, "waitMs": 100.0}
    traits = {"objectives": ["sum-rate"]}
    computing_states = ("solving",)

    def start(self) -> None:
        network, cell = self.station.network, self.station.cell
        self.limit_w = network.max_power_w[cell]
        self.groups = np.flatnonzero(network.cell_of_group == cell)
        self.costs = np.zeros(len(network.cell_of_user))
        self.heard: set[int] = set()
        matched = self.members() @ self.channel()
        self.beams = matched * np.sqrt(self.limit_w / max(np.sum(np.abs(matched) ** 2), 1e-300))
        self.transmit()

    def on_network_changed(self) -> None:
        self.station.cancel("solved")
        self.station.cancel("listen")
        self.start()

    def on_message(self, message: cobeam.Message) -> None:
        self.costs[self.station.network.cell_of_user == message.sender] = message.values
        self.heard.add(message.sender)
        if self.is_waiting and self.heard >= set(self.station.peers):
            self.solve()

    def on_timer(self, name: str) -> None:
        if name == "solved":
            self.station.finish_round()
            self.transmit()
        elif name == "listen":
            self.exchange()
        else:  # A peer may have crashed, so never wait for ever.
            self.solve()

    def transmit(self) -> None:
        self.is_waiting = False
        self.station.cancel("waited")
        self.station.transmit(self.beams, coded_db=self.coded_db(self.options["backoffDb"]))
        self.station.after(1e-3, "listen")  # The users measure once the others' beams are on the air too.

    def exchange(self) -> None:
        if not self.station.has_rounds_left():
            self.station.transmit(self.beams, coded_db=self.coded_db(1e-6))
            return self.station.finish()
        self.station.enter("waiting")
        receivers, weights = self.receive()
        is_own = self.station.network.cell_of_user == self.station.cell
        for peer in self.station.peers:
            self.station.send(peer, "costs", (weights * np.abs(receivers) ** 2)[is_own])
        self.is_waiting = True
        self.station.after(0 if self.heard >= set(self.station.peers) else self.options["waitMs"], "waited")

    def solve(self) -> None:
        """The beams (Σ cost·hhᴴ + μI)⁻¹ Σ w·u·h, with the least μ that keeps to the power limit."""
        self.is_waiting, self.heard = False, set()
        self.station.cancel("waited")
        self.station.enter("solving")
        h, (receivers, weights) = self.channel(), self.receive()
        is_own = self.station.network.cell_of_user == self.station.cell
        costs = np.where(is_own, weights * np.abs(receivers) ** 2, self.costs)
        values, vectors = np.linalg.eigh((h.T * costs) @ h.conj())
        wanted = (self.members() * weights * receivers) @ h @ vectors.conj()
        sizes = np.sum(np.abs(wanted) ** 2, axis=0)
        high = np.sqrt(sizes.sum() / self.limit_w) + 1e-100
        low, values = 1e-12 * high, np.maximum(values, 0)
        for _ in range(30):
            mu = np.sqrt(low * high)
            low, high = (mu, high) if np.sum(sizes / (values + mu) ** 2) > self.limit_w else (low, mu)
        self.beams = (wanted / (values + high)) @ vectors.T
        self.station.after("solveTime", "solved")

    def receive(self) -> tuple[Array, npt.NDArray[np.float64]]:
        """Each own user's MMSE receiver u, and its weight w = 1 + SINR."""
        heard = self.beams @ self.channel().conj().T
        signal = np.sum(self.members() * heard, axis=0)
        rest = 1 + self.station.measure() + np.sum(np.abs(heard) ** 2 * ~self.members(), axis=0)
        return signal / (rest + np.abs(signal) ** 2), 1 + np.abs(signal) ** 2 / rest

    def coded_db(self, backoff_db: float) -> npt.NDArray[np.float64]:
        """A group's data is coded for its weakest user."""
        sinr_db = 10 * np.log10(np.maximum(self.receive()[1] - 1, 1e-10))
        return np.asarray(np.min(np.where(self.members(), sinr_db, 1e3), axis=1) @ self.members() - backoff_db)

    def channel(self) -> Array:
        return self.station.channel() / np.sqrt(self.station.network.noise_w)[:, None]

    def members(self) -> npt.NDArray[np.bool_]:
        """As [own group, user]."""
        network = self.station.network
        return np.asarray((network.group_of_user == self.groups[:, None]) & network.is_present)
