# With six users a group the relaxation is seldom rank-one. The rank bits say so, and the stations
# spend one more solve time recovering beamformers. Compare with --set protocol.recovery=randomization.
network: { cells: 2, groups: 4, users: 24, antennas: 24, sinrTarget: 10 dB }
stop:
  rounds: 20
expect:
  rankOne: false
  signalling.rankBits: 2
  feasible: true
  gap: { max: 0.05 }
