# On a static channel, delay postpones the answer and does nothing else.
# Ten rounds and the final solve take 11 × (1 ms + 30 ms), and no user ever misses its target.
network: { cells: 2, groups: 4, users: 8, antennas: 8, sinrTarget: 10 dB }
backhaul:
  latency: 30 ms
stop: { rounds: 10, tolerance: 0 }
expect:
  finishedAtMs: 341
  gap: { max: 0.001 }
  lowestMarginDb: { min: -0.001 }
