"""For python-run.ts: runs the scenario of its argument on each realization that it reads, and prints the time."""

import json
import sys
import time

import cobeam

scenario = json.loads(sys.argv[1])
for line in sys.stdin:
    start = time.perf_counter()
    result = cobeam.run(scenario, realization=int(line))
    print(json.dumps([1000 * (time.perf_counter() - start), result["fingerprint"]]), flush=True)
