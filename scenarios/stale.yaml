# Stations that do not wait for lost duals make different updates, so their copies of a level drift apart
# and users miss their target for good. guarded.yaml is the same network on the same backhaul.
network: { cells: 2, groups: 4, users: 8, antennas: 8, sinrTarget: 10 dB }
backhaul:
  loss: 20 %
protocol:
  coordination: stale
stop: { rounds: 20 }
expect:
  feasible: false
  worstMarginDb: { max: -0.01 }
