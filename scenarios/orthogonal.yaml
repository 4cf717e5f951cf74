# The baseline without coordination: stations take turns, and need a far higher SINR for the same rate.
network: { cells: 2, groups: 4, users: 8, antennas: 8, sinrTarget: 10 dB }
protocol:
  scheme: orthogonal
expect:
  feasible: true
  signalling.messages: 0
  gap: null # the lower bound does not apply to time sharing
