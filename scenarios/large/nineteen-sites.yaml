# Two full rings of sites, for 20 rounds.
network: { cells: 19, groups: 38, users: 152, antennas: 32, sinrTarget: 5 dB, noise: -95 dBm }
channel: { model: hexagonal, siteDistance: 500 m, shadowing: 8 dB }
stop: { rounds: 20 }
expect:
  rounds: 20
