"""WMMSE (Shi, Razaviyayn, Luo and He, 2011) in NumPy, with all stations in one batch.

Reads networks as JSON, each with `re` and `im` as [cell][user][antenna] in units in
which noise and power limits are 1. User u is in cell u mod cells. Prints their timings.
"""

import json
import sys
import time

import numpy as np

MOST_ITERATIONS = 2000
TOLERANCE = 1e-6
# Of the multiplier's logarithm, over nine decades. The beams are then scaled to fit.
BISECTIONS = 12
TURNS = 3


def rates(h):
    """Yield the sum rate in bit/s/Hz at each iteration, from matched beams."""
    cells, users, _ = h.shape
    own = np.arange(users).reshape(-1, cells).T
    cell, slot = np.indices(own.shape)
    adjoint = h.conj()
    columns = np.ascontiguousarray(h.transpose(0, 2, 1))
    direct = np.ascontiguousarray(h[cell, own].transpose(0, 2, 1))
    beams = direct / np.linalg.norm(direct, axis=1, keepdims=True)
    beams /= np.sqrt(own.shape[1])
    prices = np.empty(users)
    while True:
        amplitudes = adjoint @ beams
        parts = amplitudes.view(float)
        received = 1 + np.einsum("cuk,cuk->u", parts, parts)[own]
        signals = amplitudes[cell, own, slot]
        powers = signals.real**2 + signals.imag**2
        weights = received / (received - powers)
        yield np.log2(weights).sum()

        prices[own] = weights * powers / received**2
        values, vectors = np.linalg.eigh((columns * prices) @ adjoint)
        values = np.maximum(values, 0)
        sides = direct * (weights * signals / received)[:, None, :]
        sides = vectors.conj().transpose(0, 2, 1) @ sides
        parts = sides.view(float)
        sizes = np.einsum("cnk,cnk->cn", parts, parts)
        # At this multiplier the power is within the limit, whatever the matrix.
        mu = np.sqrt(sizes.sum(axis=1, keepdims=True)) + 1e-100
        for halving in range(1, BISECTIONS + 1):
            lower = mu * 1e-9 ** (0.5**halving)
            power = (sizes / (values + lower) ** 2).sum(axis=1, keepdims=True)
            mu = np.where(power > 1, mu, lower)
        gains = 1 / (values + mu)
        power = (sizes * gains**2).sum(axis=1, keepdims=True)
        gains /= np.sqrt(np.where(power > 0.98, power, 1))
        beams = vectors @ (sides * gains[:, :, None])


def trace(h, is_done):
    """Return the rates until `is_done`, and the processor time in ms."""
    start = time.process_time()
    found = []
    for rate in rates(h):
        found.append(rate)
        if is_done(found):
            break
    return found, 1000 * (time.process_time() - start)


def has_settled(found):
    is_flat = len(found) > 1 and abs(found[-1] - found[-2]) < TOLERANCE * found[-1]
    return is_flat or len(found) > MOST_ITERATIONS


def measure(network, share):
    h = np.array(network["re"]) + 1j * np.array(network["im"])
    found, whole_ms = trace(h, has_settled)
    aim = share * found[-1]
    times = [trace(h, lambda so_far: so_far[-1] >= aim)[1] for _ in range(TURNS)]
    return {"rate": found[-1], "reachMs": np.median(times), "wholeMs": whole_ms}


if __name__ == "__main__":
    task = json.load(sys.stdin)
    print(json.dumps([measure(network, task["share"]) for network in task["networks"]]))
