# The paper's Table I, counted from the messages sent: all channels once, against the duals of one iteration.
description: Backhaul signalling in real scalars
network: { cells: 2, groups: 4, users: 8, antennas: 8, sinrTarget: 0 dB }
stop: { rounds: 1 }
sweep:
  realizations: 1
  vary:
    protocol.scheme: [centralized, distributed]
    network:
      - { cells: 2, groups: 4, users: 8, antennas: 8 }
      - { cells: 3, groups: 6, users: 12, antennas: 12 }
      - { cells: 4, groups: 8, users: 16, antennas: 16 }
  plots:
    - { x: network, y: [signalling.channelScalars, signalling.dualScalars], by: protocol.scheme }
