# Levels agreed in advance need no backhaul at all. The price is power.
network: { cells: 2, groups: 4, users: 8, antennas: 8, sinrTarget: 10 dB }
protocol:
  scheme: fixed
  interference: -10 dB # over each user's noise; or a [cell][user] table
expect:
  feasible: true
  signalling.messages: 0
  finishedAtMs: 1
