"""The job of ../engine.ts in SimPy with callbacks. Prints messages per second of processor time.

Usage: simpy_messages.py IN_FLIGHT MESSAGES
"""

import random
import sys
import time

import simpy

MIN_LATENCY_NS, MAX_LATENCY_NS = 1e6, 9e6


class Link:
    """One direction. It draws a latency for each message, and lets none overtake."""

    def __init__(self, env, receiver):
        self.env = env
        self.receiver = receiver
        self.last_arrival_ns = 0

    def send(self, message):
        now_ns = self.env.now
        arrival_ns = now_ns + round(random.uniform(MIN_LATENCY_NS, MAX_LATENCY_NS))
        self.last_arrival_ns = max(self.last_arrival_ns, arrival_ns)
        self.env.timeout(self.last_arrival_ns - now_ns, message).callbacks.append(self.receiver.receive)


class Station:
    """Answers each message until that has made all its hops."""

    def __init__(self):
        self.link = None
        self.received = 0

    def receive(self, event):
        self.received += 1
        if event.value > 1:
            self.link.send(event.value - 1)


def messages_per_second(in_flight, messages):
    env = simpy.Environment()
    first, second = Station(), Station()
    first.link, second.link = Link(env, second), Link(env, first)
    start = time.process_time()
    for _ in range(in_flight):
        first.link.send(messages // in_flight)
    env.run()
    seconds = time.process_time() - start
    assert first.received + second.received == messages
    return messages / seconds


if __name__ == "__main__":
    random.seed(1)
    print(messages_per_second(int(sys.argv[1]), int(sys.argv[2])))
