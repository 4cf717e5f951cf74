# The relaxation has a higher rank, and random candidates break the interference limits. Here the stations exchange
# their candidates' gains and settle the powers together. Compare with --set protocol.recovery=randomization.
network: { cells: 2, groups: 4, users: 24, antennas: 24, sinrTarget: 10 dB }
protocol:
  recovery: joint
stop:
  rounds: 20
expect:
  rankOne: false
  feasible: true
  signalling.recoveryScalars: { min: 2472, max: 9600 } # from one group of higher rank to all four
