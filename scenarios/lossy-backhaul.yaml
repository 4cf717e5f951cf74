# Two stations negotiate over a backhaul that delays their messages by 5 to 35 ms and loses one in ten.
# They still reach the optimum, only later. Watch the lowest margin: while one station has moved on to
# new interference levels and the other has not, users can fall below their target.
network: { cells: 2, groups: 4, users: 8, antennas: 8, sinrTarget: 10 dB }
backhaul:
  latency: { uniform: [5 ms, 35 ms] }
  loss: 10 %
expect:
  feasible: true
  gap: { max: 0.001 }
