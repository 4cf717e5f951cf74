"""scenarios/init/protocol.js, line for line."""

import numpy as np

import cobeam


class Prices(cobeam.Protocol):
    options = {"headroom": 0.05, "pace": 0.2, "waitMs": 15}
    computing_states = ("solving",)

    def start(self):
        self.prices = np.zeros(len(self.station.network.cell_of_user))
        self.heard = set()
        self.is_waiting = False
        self.solve()

    def solve(self):
        if self.is_waiting:
            self.heard = set()
        self.is_waiting = False
        self.station.cancel("patience")
        self.station.cancel("solved")
        self.station.enter("solving")
        self.station.after("solveTime", "solved")

    on_network_changed = solve

    def on_timer(self, name):
        if name == "patience":
            return self.solve()
        station, own = self.station, self.station.own_users
        tolerated = (1 + station.measure()) * (1 + self.options["headroom"]) - 1
        solved = station.solve(tolerated=tolerated, prices=self.prices)
        if solved.beams is not None:
            station.transmit(solved.beams)
            self.prices[own] += self.options["pace"] * (solved.duals[own] - self.prices[own])
        for peer in station.peers:
            station.send(peer, "prices", self.prices[station.network.cell_of_user == station.cell])
        station.finish_round()
        station.enter("waiting")
        station.after(self.options["waitMs"], "patience")
        self.is_waiting = True
        self.go_on()

    def on_message(self, message):
        self.prices[self.station.network.cell_of_user == message.sender] = message.values
        self.heard.add(message.sender)
        if self.is_waiting:
            self.go_on()

    def go_on(self):
        if not self.station.has_rounds_left():
            self.is_waiting, self.heard = False, set()
            self.station.finish()
        elif self.heard.issuperset(self.station.peers):
            self.solve()
