# What is on the air by a deadline, on a link so narrow that a station's channels take a third of a second?
# Schemes that need no backhaul win at first; the distributed one overtakes them before the channels have arrived.
description: Power against the deadline on a narrow link
network: { cells: 2, groups: 4, users: 8, antennas: 8, sinrTarget: 10 dB }
backhaul: { latency: 5 ms, bandwidth: 25 kbps }
sweep:
  realizations: 100
  vary:
    protocol.scheme: [distributed, centralized, common, fixed, nulling]
    stop.deadline: [10 ms, 50 ms, 100 ms, 150 ms, 200 ms, 300 ms, 400 ms, 600 ms]
  plots:
    - { x: stop.deadline, y: sumPowerW, by: protocol.scheme }
