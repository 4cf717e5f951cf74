# How many users can be served once the targets are beyond reach? Under `power` a scheme tries to serve them all,
# and under `admit` it leaves some out so that the others reach their target.
description: Users on target as the network becomes overloaded
network: { cells: 2, groups: 4, users: 12, antennas: 6, maxPower: 10 W }
backhaul: { latency: 2 ms }
stop: { rounds: 100 }
measure: { bound: false }
sweep:
  realizations: 20
  vary:
    protocol:
      - { scheme: centralized, objective: admit }
      - { scheme: elastic, objective: admit }
      - { scheme: elastic, objective: power }
      - { scheme: centralized, objective: power }
      - { scheme: pricing, objective: power }
    network.sinrTarget: [0 dB, 2.5 dB, 5 dB, 10 dB, 15 dB]
  compare: { by: protocol, against: { scheme: centralized, objective: admit } }
  plots:
    - { x: network.sinrTarget, y: servedUsers, by: protocol, byLabel: ['Scheme, objective'] }
