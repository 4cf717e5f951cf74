# Six antennas cannot serve six users and spare six more, so no station can meet the starting levels.
# Under admm each chooses its own copy of them, and the copies come to agree.
# Compare with --set protocol.scheme=distributed.
network: { cells: 2, groups: 4, users: 12, antennas: 6, sinrTarget: 3 dB }
protocol:
  scheme: admm
stop: { rounds: 200 }
expect:
  outcome: completed
  feasible: true
  gap: { max: 0.01 }
