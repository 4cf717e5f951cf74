# The paper describes randomization in the distributed algorithm, but shows no result for it.
# At good levels the interference limits are tight, and a random candidate almost never keeps to them.
# `joint`, its alternative, lets the levels move with the powers.
description: Recovery from higher rank in the distributed algorithm
network: { cells: 2, groups: 4, usersPerGroup: 6, antennas: 24, sinrTarget: 10 dB }
stop: { rounds: 10 }
sweep:
  realizations: 100
  vary:
    protocol.scheme: [centralized, distributed]
    protocol.recovery: [randomization, joint, polished]
  plots:
    - { x: protocol.recovery, y: feasible, by: protocol.scheme }
    - { x: protocol.recovery, y: gap, by: protocol.scheme }
