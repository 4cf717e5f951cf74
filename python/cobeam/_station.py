"""The station, as src/station/station.ts has it. The engine does all the work and the checks."""

from __future__ import annotations

import copy
import weakref
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from types import SimpleNamespace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ._values import (
    Complexes,
    Indices,
    Message,
    Network,
    Options,
    Reals,
    camel_keys,
    complex_matrix,
    flat_message,
    indices,
    message_of,
    network_of,
    reals,
    snake,
    with_gaps,
)
from ._wire import InputError


class Stopped(BaseException):
    """Thrown through a protocol that may not go on, as after a round too many."""


class Link:
    """One boot's way to the engine. It is open while one of that boot's methods runs."""

    def __init__(self, call: Callable[[list[Any]], Any]) -> None:
        self._call = call
        self._open = 0
        self.released: list[int] = []

    def __enter__(self) -> None:
        self._open += 1

    def __exit__(self, *_: object) -> None:
        self._open -= 1

    def __call__(self, *args: Any) -> Any:
        if not self._open:
            raise InputError("a station can be used only within the methods of its own protocol. Send it a message.")
        answer = self._call(list(args))
        if answer is None:
            raise Stopped
        return answer[0]

    def hold(self, owner: object, handle: int) -> int:
        """The engine keeps the thing behind a handle for as long as its owner lives."""
        weakref.finalize(owner, lambda: self.released.append(handle))
        return handle


class SolveRecord:
    """What events and results tell of a solve, with its beams: complex [group, antenna], or None."""

    def __init__(self, sent: Mapping[str, Any]) -> None:
        self.status: Literal["optimal", "infeasible", "numerical-failure"] = sent["status"]
        self.groups = indices(sent["groups"])
        self.relaxed_powers_w = reals(sent["relaxedPowersW"])
        self.ranks = indices(sent["ranks"])
        self.beams: Complexes | None = sent["beams"]
        self.failure: dict[str, Any] | None = sent["failure"]


class CentrallySolved(SolveRecord):
    def __init__(self, sent: Mapping[str, Any]) -> None:
        super().__init__(sent)
        self.sinr_db = reals(sent["sinrDb"]) if "sinrDb" in sent else None


@dataclass(frozen=True, eq=False)
class Covariance:
    """W = Σ eigenvalue · v vᴴ over the rows v of `eigenvectors`."""

    rank: int
    eigenvalues_w: Reals
    eigenvectors: Complexes


@dataclass(frozen=True, eq=False)
class Candidate:
    directions: Complexes
    beams: Complexes | None


class Solved(SolveRecord):
    def __init__(self, sent: Mapping[str, Any], link: Link) -> None:
        super().__init__(sent)
        self.power_w: float | None = sent["powerW"]
        self.caused = reals(sent["caused"])
        self.duals = reals(sent["duals"])
        self.rank_one: bool = sent["rankOne"]
        self.unlimited_beams: Complexes | None = sent["unlimitedBeams"]
        self.power_weight: float = sent["powerWeight"]
        self._link = link
        self._handle = link.hold(self, sent["handle"])

    @cached_property
    def covariances(self) -> list[Covariance]:
        sent = self._link("covariances", self._handle)
        return [Covariance(each["rank"], reals(each["eigenvaluesW"]), each["eigenvectors"]) for each in sent]


class Stepper:
    """One copy of the rule that `protocol.step` names."""

    def __init__(self, link: Link) -> None:
        self._link = link
        self._handle = link.hold(self, link("stepRule"))

    def next(self, *, level: float, lambda_: float, mu: float, dual_scale: float, round: int) -> float:
        given = {"level": level, "lambda": lambda_, "mu": mu, "dualScale": dual_scale, "round": round}
        return float(self._link("next", self._handle, given))

    def retreat(self) -> None:
        self._link("retreat", self._handle)


class Station:
    """All that a protocol can do or know. Arrays run over all the network's users, and NaN stands for no value."""

    cell: int
    peers: list[int]
    own_users: Indices
    restarts: int
    changes: int
    network: Network
    wait_for_ms: float
    period_ms: float
    slots: int
    scheme: str
    objective: str
    outage_target: float
    coordination: str
    neighbours: float
    reuse: float
    recovery: str
    randomizations: int
    controller: int | None
    margin_db: float
    rounds: float
    tolerance: float
    deadline_ms: float
    patience_ms: float
    fades: bool
    knows_channel: bool
    feedback_age_ms: float
    rounding_step: float

    def __init__(
        self,
        link: Link,
        settings: dict[str, Any],
        defaults: Mapping[str, Any],
        memory: dict[str, Any],
        rng: np.random.Generator,
    ) -> None:
        self._link = link
        self.memory = memory
        self.rng = rng
        # Anything else, such as a model in training, is shared on purpose.
        own = {
            name: copy.copy(value) for name, value in defaults.items() if isinstance(value, (list, dict, np.ndarray))
        }
        self.options = Options({**defaults, **own, **settings.pop("options")})
        self.step = SimpleNamespace(**settings.pop("step"))
        self.step_rule = (lambda: Stepper(link)) if settings.pop("hasStepRule") else None
        vars(self).update({snake(name): value for name, value in settings.items()})

    def _change(self, sent: Mapping[str, Any]) -> None:
        self.network, self.own_users = network_of(sent["network"]), indices(sent["ownUsers"])
        self.changes = sent["changes"]

    @cached_property
    def interference(self) -> Reals:
        """The starting levels, [cell, user]."""
        return reals(self._link("interference"))

    def after(self, delay_ms: float | Literal["solveTime"], name: str = "timer") -> None:
        """Calls `on_timer(name)` so much simulated time from now. Timers of one name do not replace each other."""
        self._link("after", delay_ms, name)

    def cancel(self, name: str) -> None:
        """Stops the timers of that name."""
        self._link("cancel", name)

    def enter(self, state: str) -> None:
        """Names what it is doing, for the report."""
        self._link("enter", state)

    def finish(self) -> None:
        """Enters `done`, which stops its timers. Until all are done, messages arrive, and a timer resumes work."""
        self.enter("done")

    def channel(self) -> Complexes:
        """Its own channels as it knows them, [user, antenna]. A user receives `h.conj() @ w`."""
        return np.asarray(self._link("channel"))

    def channel_error(self, after_ms: float = 0) -> Reals:
        """For each user, the mean squared error of an entry of `channel()`, now or so much later."""
        return reals(self._link("channelError", after_ms))

    def gains(self, beams: ArrayLike) -> Reals:
        """What each beam would deliver by `channel()`, over the noise, as [own group, user]."""
        return reals(self._link("gains", complex_matrix(beams, "gains: beams")))

    def measure(self, source: Literal["all", "strangers"] = "all") -> Reals:
        """The interference that its users report, over their noise; 0 for other users."""
        return reals(self._link("measure", source))

    def measure_sinr(self) -> Reals:
        """The SINR in dB that its users report; NaN for other users, and while it is silent."""
        return reals(self._link("measureSinr"))

    def solve(
        self,
        *,
        target_db: ArrayLike | None = None,
        tolerated: ArrayLike | None = None,
        limits: ArrayLike | None = None,
        nulled: bool | None = None,
        prices: ArrayLike | None = None,
        proximal: Mapping[str, Any] | None = None,
        power_weight: float | None = None,
        search: Literal["none", "quick", "full", "follow"] | None = None,
        start: ArrayLike | None = None,
        shortfall_prices: ArrayLike | None = None,
        steps: int | None = None,
        recorded: bool | None = None,
    ) -> Solved:
        """Finds the least power, plus the prices of what it causes, that serves its users."""
        terms = _given(
            targetDb=with_gaps(target_db),
            tolerated=tolerated,
            limits=limits,
            nulled=nulled,
            prices=prices,
            proximal=camel_keys(proximal),
            powerWeight=power_weight,
            search=search,
            start=complex_matrix(start, "solve: start"),
            shortfallPrices=shortfall_prices,
            steps=steps,
            recorded=recorded,
        )
        return Solved(self._link("solve", terms), self._link)

    def recover(self, solved: Solved) -> Complexes | None:
        """Searches in full for beams near a solve's covariances."""
        beams: Complexes | None = self._link("recover", self._handle_of(solved))
        return beams

    def candidates(self, solved: Solved, count: int) -> list[Candidate] | None:
        """Random draws from a solve's covariances; None if it left nothing to draw from."""
        drawn = self._link("candidates", self._handle_of(solved), count)
        return None if drawn is None else [Candidate(each["directions"], each["beams"]) for each in drawn]

    def _handle_of(self, solved: Solved) -> int:
        if not isinstance(solved, Solved) or solved._link is not self._link:
            raise InputError("that is no answer of this station's solve. Give the very object that it returned.")
        return solved._handle

    def solve_centrally(
        self,
        channels: Sequence[ArrayLike] | Complexes,
        *,
        backoffs_db: ArrayLike | None = None,
        errors: ArrayLike | None = None,
        last: Mapping[str, Any] | None = None,
    ) -> CentrallySolved:
        """Solves the whole network for `objective`, given every station's `channel()`."""
        matrices = [complex_matrix(channel, "solve_centrally: a channel") for channel in channels]
        last = last and {**last, "beams": complex_matrix(last.get("beams"), "solve_centrally: last beams")}
        terms = _given(backoffsDb=backoffs_db, errors=errors, last=last)
        return CentrallySolved(self._link("solveCentrally", matrices, terms))

    def solve_time_ms(self, problem: Literal["local", "central"] = "local") -> float:
        """Draws the time that a solve takes."""
        return float(self._link("solveTimeMs", problem))

    def transmit(self, beams: ArrayLike | None, *, coded_db: ArrayLike | None = None) -> None:
        """Puts beamformers on the air: [own group, antenna], in √W. NaN in `coded_db` sends a user nothing."""
        self._link("transmit", complex_matrix(beams, "transmit: beams"), _given(codedDb=with_gaps(coded_db)))

    def send(
        self,
        to: int,
        type: str,
        values: ArrayLike = (),
        *,
        reliable: bool = True,
        size: Mapping[str, int] | None = None,
        **fields: Any,
    ) -> Message:
        """Returns the message as the peer will get it. Only `values` are rounded and counted, a complex one as two."""
        options = _given(reliable=reliable, size=camel_keys(size))
        return message_of(self._link("send", to, flat_message(type, values, fields), options))

    def quantize(self, values: ArrayLike, direction: str = "nearest") -> Any:
        """The numbers as `backhaul.quantizeBits` lets them be sent, in the same shape."""
        dtype = np.complex128 if np.iscomplexobj(values) else np.float64
        array = np.asarray(values, dtype=dtype)
        return reals(self._link("quantize", array.ravel().view(np.float64), direction)).view(dtype).reshape(array.shape)

    def finish_round(self) -> None:
        """Counts a round. A protocol that finishes more than `stop.rounds` is stopped."""
        self._link("finishRound")

    def has_rounds_left(self) -> bool:
        return bool(self._link("hasRoundsLeft"))

    def random(self) -> float:
        """A uniform draw from [0, 1), as a chart would get it."""
        return float(self._link("random"))

    def now_ms(self) -> float:
        return float(self._link("nowMs"))

    def record(self, name: str, values: ArrayLike) -> None:
        """Numbers of the protocol's own, which the report plots."""
        self._link("record", name, np.atleast_1d(values))

    def record_solve(self, solved: SolveRecord) -> None:
        names = ("status", "groups", "relaxed_powers_w", "ranks")
        self._link("recordSolve", camel_keys({name: getattr(solved, name) for name in names}))

    def record_levels(self, peer: int, levels: ArrayLike) -> None:
        self._link("recordLevels", peer, levels)

    def record_prices(self, prices: ArrayLike) -> None:
        self._link("recordPrices", prices)


def _given(**terms: Any) -> dict[str, Any]:
    return {name: value for name, value in terms.items() if value is not None}
