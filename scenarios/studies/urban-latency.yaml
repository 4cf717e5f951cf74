# On 21 urban cells with walking users, what rate do 95 % of the users get, and how slow may the backhaul be?
# `uncoordinated` is the same protocol without its messages. The warm-up lets slow prices settle.
description: The rate that 95 % of the users get on 21 urban cells, against the backhaul's latency
network: { cells: 21, groups: 42, users: 168, antennas: 16, noise: -95 dBm, maxPower: 46 dBm, bandwidth: 10 MHz }
channel: { model: urban, speed: 3 km/h }
protocol: { scheme: elastic, objective: proportional-fair, neighbours: 8, period: 2 ms }
stop: { deadline: 600 ms }
measure: { warmUp: 400 ms, bound: false }
sweep:
  realizations: 4
  vary:
    protocol.scheme: [elastic, uncoordinated]
    backhaul.latency: [2 ms, 20 ms, 100 ms, 200 ms]
  compare: { by: backhaul.latency, against: 2 ms }
  plots:
    - { x: backhaul.latency, y: pooledRateP5Mbps, by: protocol.scheme }
    - { x: backhaul.latency, y: meanRateMbps, by: protocol.scheme }
