# Station 2 is cut off for 100 ms. Under `guarded` the other two go on negotiating, and no user suffers.
# With --set protocol.coordination=barrier all three wait for the heal.
network: { cells: 3, groups: 6, users: 12, antennas: 12, sinrTarget: 10 dB }
protocol:
  coordination: guarded
script:
  - { at: 20 ms, cut: [0, 2] }
  - { at: 20 ms, cut: [1, 2] }
  - { at: 120 ms, heal: [0, 2] }
  - { at: 120 ms, heal: [1, 2] }
expect:
  lowestMarginDb: { min: -0.001 }
  gap: { max: 0.001 }
