# Each station causes no interference at all to other cells' users. That takes spare antennas, and more power.
network: { cells: 2, groups: 4, users: 8, antennas: 8, sinrTarget: 10 dB }
protocol:
  scheme: nulling
expect:
  feasible: true
  signalling.messages: 0
  gap: { min: 0.1 }
