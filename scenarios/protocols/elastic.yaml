# elastic.js is the source of the built-in scheme elastic, and gives the same results until you edit it.
description: The source of elastic in elastic.js, to edit and to compare with the built-in
network: { cells: 3, groups: 6, users: 12, antennas: 4, maxPower: 100 W } # too few antennas for the targets
backhaul: { latency: 5 ms, loss: 10 % } # a lost price is never sent again, and nobody waits for it
protocol:
  scheme: ./elastic.js
  objective: proportional-fair # or power, admit, max-min, sum-rate
stop: { rounds: 60 }
sweep:
  realizations: 20
  vary:
    protocol.scheme: [./elastic.js, elastic, uncoordinated] # the last is elastic without its messages
    protocol.objective: [max-min, proportional-fair]
