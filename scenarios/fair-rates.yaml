# Each group gets the rate that it can afford as the channel fades. The stations never wait for the slow backhaul, and
# link adaptation keeps the errors near 10 %. Compare with --set protocol.scheme=uncoordinated.
description: Fair rates on a fading channel, over a slow backhaul
network: { cells: 2, groups: 4, users: 8, antennas: 8, maxPower: 100 W }
channel: { doppler: 5 Hz }
backhaul: { latency: 30 ms }
protocol: { scheme: elastic, objective: proportional-fair }
stop: { deadline: 300 ms }
measure: { warmUp: 100 ms, bound: false }
expect:
  outcome: deadline
  meanRate: { min: 3 } # uncoordinated gets 1.3
  errorRate: { min: 7 %, max: 13 % }
