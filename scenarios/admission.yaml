# At 10 W, six antennas cannot bring all twelve users to 10 dB. Under admit the stations leave some out, and serve the rest.
# Compare with --set protocol.objective=power, which tries to serve them all.
description: Serving as many users as an overloaded network can
network: { cells: 2, groups: 4, users: 12, antennas: 6, sinrTarget: 10 dB, maxPower: 10 W }
backhaul: { latency: 2 ms }
protocol: { scheme: elastic, objective: admit }
stop: { rounds: 100 }
expect:
  feasible: false
  servedUsers: { min: 6 }
