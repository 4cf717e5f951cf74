# Station 1 crashes and comes back with no memory. It stays silent until its neighbour has told it
# their levels, then the two take up the negotiation from there.
network: { cells: 2, groups: 4, users: 8, antennas: 8, sinrTarget: 10 dB }
protocol:
  coordination: guarded
script:
  - { at: 20 ms, crash: 1 }
  - { at: 50 ms, restart: 1 }
expect:
  signalling.levelScalars: { min: 8 }
  lowestMarginDb: { min: -0.001 }
  gap: { max: 0.001 }
