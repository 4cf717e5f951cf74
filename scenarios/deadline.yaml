# Early termination: the frame starts at 30 ms, whether or not the stations have agreed.
# The result is what is on the air at that instant: feasible, and a little above the optimum.
network: { cells: 2, groups: 4, users: 8, antennas: 8, sinrTarget: 10 dB }
backhaul:
  latency: 10 ms
stop:
  deadline: 30 ms
expect:
  outcome: deadline
  rounds: 2
  feasible: true
