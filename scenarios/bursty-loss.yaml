# A wireless backhaul that loses a fifth of its packets, in bursts of 2.5 on average.
# A burst also takes the repeats, so the sender backs off and some rounds take far longer than others.
network: { cells: 2, groups: 4, users: 8, antennas: 8, sinrTarget: 10 dB }
backhaul:
  preset: wireless
  loss: { gilbertElliott: { p: 10 %, r: 40 % } }
expect:
  signalling.retransmissions: { min: 1 }
  feasible: true
  gap: { max: 0.001 }
