"""For python-calls.ts: records the time of an empty call, in microseconds, for each batch of calls."""

import time

import cobeam


class Calls(cobeam.Protocol):
    options = {"batches": 1, "calls": 1}

    def start(self):
        times_us = []
        for _ in range(self.options.batches):
            start = time.perf_counter()
            for _ in range(self.options.calls):
                self.station.now_ms()
            times_us.append(1e6 * (time.perf_counter() - start) / self.options.calls)
        self.station.record("us", times_us)
        self.station.finish()
