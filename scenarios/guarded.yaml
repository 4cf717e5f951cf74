# A level moves only once both stations are safe for it, so no user is ever below target, whatever is lost.
# Compare stale.yaml, and try to break it: cobeam stress guarded.yaml
network: { cells: 2, groups: 4, users: 8, antennas: 8, sinrTarget: 10 dB }
backhaul:
  loss: 20 %
protocol:
  coordination: guarded
stop: { rounds: 20 }
expect:
  feasible: true
  lowestMarginDb: { min: -0.001 }
  gap: { max: 0.005 }
