# A walking user at 2 GHz sees about 5 Hz. The beamformers age while they are negotiated and while they are
# on the air, and a margin buys the time.
description: Tracking a fading channel with a margin
network: { cells: 2, groups: 4, users: 8, antennas: 8, sinrTarget: 10 dB }
channel: { doppler: 5 Hz }
backhaul: { latency: 2 ms }
protocol: { margin: 2 dB }
stop: { deadline: 200 ms }
expect: { outcome: deadline }
