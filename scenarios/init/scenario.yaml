# A scenario to start from. Only `network` is required; `cobeam check scenario.yaml` shows every default.
#
#   cobeam run scenario.yaml      simulates it once
#   cobeam sweep scenario.yaml    runs the sweep at the end of this file

network:
  cells: 2 # each with one station
  groups: 4 # multicast groups in all, dealt out to the cells in order
  users: 8 # in all, dealt out to the groups in order
  antennas: 8 # at each station
  sinrTarget: 10 dB
  noise: 1 W # suits channels of unit gain; with path loss, write a power such as -95 dBm

channel:
  model: rayleigh
  # For channels of your own, such as an array H(cell, user, antenna) saved from MATLAB, write instead:
  # model: file
  # path: channels.mat

backhaul:
  latency: 10 ms # one way; or a distribution such as { uniform: [5 ms, 35 ms] }
  loss: 5 % # lost messages are sent again

protocol:
  scheme: distributed # or centralized, admm, common, fixed, nulling, orthogonal
  coordination: barrier # wait for every neighbour in each round; or stale, guarded
  solveTime: 1 ms # the simulated time that a solve takes

stop:
  rounds: 50 # at most

# Faults at set times:
# script:
#   - { at: 30 ms, cut: [0, 1] }
#   - { at: 80 ms, heal: [0, 1] }

# `cobeam run` ignores this section.
sweep:
  realizations: 20 # draws of the channel and the losses, the same at every point
  vary: # every combination is a point
    backhaul.latency: [2 ms, 5 ms, 10 ms, 20 ms, 50 ms]
  plots:
    - { x: backhaul.latency, y: settledAtMs } # when the power is within 1 % of the optimum, for good
