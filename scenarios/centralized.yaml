# Station 0 gathers every channel, solves for the whole network and sends the beamformers back.
# That takes two latencies and one solve: 25 ms. Without `controller` every station solves, one latency sooner.
network: { cells: 3, groups: 6, users: 12, antennas: 12, sinrTarget: 10 dB }
backhaul:
  latency: 10 ms
protocol:
  scheme: centralized
  controller: 0
  centralSolveTime: 5 ms
expect:
  feasible: true
  finishedAtMs: 25
  signalling.channelScalars: 576
