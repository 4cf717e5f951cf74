# One slow station sets everyone's pace under `barrier`. It also goes on transmitting for the old levels
# while the others have moved on to the new ones, so users dip below target with no packet lost.
network: { cells: 3, groups: 6, users: 12, antennas: 12, sinrTarget: 10 dB }
protocol:
  solveTime: [1 ms, 1 ms, 20 ms]
stop: { rounds: 10, tolerance: 0 }
expect:
  finishedAtMs: { min: 220 }
  lowestMarginDb: { max: -0.01 }
  feasible: true
