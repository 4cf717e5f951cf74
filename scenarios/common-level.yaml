# One interference level for the whole network: two scalars a message in place of eight, for some more power.
network: { cells: 2, groups: 4, users: 8, antennas: 8, sinrTarget: 10 dB }
protocol:
  scheme: common
stop: { rounds: 10, tolerance: 0 }
expect:
  feasible: true
  signalling.dualScalars: 40
  gap: { min: 0.01, max: 0.5 }
