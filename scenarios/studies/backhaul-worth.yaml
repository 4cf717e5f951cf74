# Seven sites serve walking users indoors. How much rate does coordination add, and how fast must its backhaul be?
# All four schemes have the same objective, power limit, period and link adaptation. `uncoordinated` and `orthogonal`
# send nothing, so their lines are flat. A period of 2 ms gives higher rates, and takes twice as long to run.
description: What is the backhaul worth?
network: { cells: 7, groups: 14, users: 56, antennas: 16, noise: -95 dBm, maxPower: 46 dBm }
channel: { model: hexagonal, siteDistance: 500 m, shadowing: 8 dB, penetration: 20 dB, doppler: 5.6 Hz }
protocol:
  scheme: elastic
  objective: proportional-fair
  period: 4 ms
  reuse: 3 # only orthogonal takes turns
stop: { deadline: 300 ms }
measure: { warmUp: 200 ms, bound: false }
sweep:
  realizations: 4
  vary:
    protocol.scheme: [elastic, centralized, uncoordinated, orthogonal]
    backhaul.latency: [2 ms, 5 ms, 10 ms, 30 ms, 50 ms]
  compare: { by: protocol.scheme, against: uncoordinated }
  plots:
    - { x: backhaul.latency, y: meanRate, by: protocol.scheme }
    - { x: backhaul.latency, y: pooledRateP5, by: protocol.scheme }
    - { x: backhaul.latency, y: errorRate, by: protocol.scheme }
