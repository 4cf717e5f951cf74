# Which scheme, where a station has too few antennas to null? Read time and power beside the share of feasible runs.
# A scheme that serves only the cheap channels looks cheap, so compare the gaps.
description: The schemes on a tight network
network: { cells: 2, groups: 4, users: 12, antennas: 6, sinrTarget: 3 dB }
backhaul: { latency: 2 ms }
stop: { rounds: 200 }
sweep:
  realizations: 40
  vary:
    protocol.scheme: [centralized, pricing, distributed, admm, common, fixed, nulling, orthogonal, uncoordinated]
  compare: { by: protocol.scheme, against: centralized }
  plots:
    - { x: protocol.scheme, y: feasible }
    - { x: protocol.scheme, y: servedAtMs }
    - { x: protocol.scheme, y: sumPowerW }
    - { x: protocol.scheme, y: signalling.bytes }
    - { kind: cdf, y: servedAtMs, by: protocol.scheme }
    - { kind: scatter, x: signalling.bytes, y: sumPowerW, by: protocol.scheme }
