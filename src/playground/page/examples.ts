// The menu of examples. None names a file, so every page can run them.

export interface Example {
  label: string;
  /** What messages and the download call it. */
  fileName: string;
  yaml: string;
}

export const EXAMPLES: Example[] = [
  {
    label: 'An overloaded network',
    fileName: 'overloaded-network.yaml',
    yaml: `# Four antennas cannot bring all 18 users to their target.
# Pin this run, then try the scheme elastic, and the objective admit.
network:
  { cells: 3, groups: 6, users: 18, antennas: 4,
    sinrTarget: 5 dB, noise: -95 dBm, maxPower: 46 dBm }
channel: { model: hexagonal, attach: strongest, penetration: 20 dB }
backhaul: { latency: 5 ms }
protocol: { scheme: pricing }
stop: { deadline: 500 ms, rounds: 100 }
`,
  },
  {
    label: 'A fading network',
    fileName: 'fading-network.yaml',
    yaml: `# The users walk, and pricing waits for a slow backhaul.
# Pin this run, then lower the latency, or try the scheme elastic.
network:
  { cells: 3, groups: 6, users: 12, antennas: 8,
    sinrTarget: 0 dB, noise: -95 dBm, maxPower: 46 dBm }
channel: { model: hexagonal, attach: strongest, doppler: 5.6 Hz }
backhaul: { latency: 50 ms }
protocol: { scheme: pricing, margin: 3 dB, period: 5 ms }
stop: { deadline: 400 ms }
measure: { warmUp: 100 ms }
`,
  },
  {
    label: 'Fair rates under fading',
    fileName: 'fair-rates-under-fading.yaml',
    yaml: `# Each group gets the rate that it can afford.
# Pin this run, then try the scheme uncoordinated.
network: { cells: 2, groups: 4, users: 8, antennas: 8, maxPower: 100 W }
channel: { doppler: 5 Hz }
backhaul: { latency: 30 ms }
protocol: { scheme: elastic, objective: proportional-fair }
stop: { deadline: 300 ms }
measure: { warmUp: 100 ms, bound: false }
`,
  },
  {
    label: 'A crash and a restart',
    fileName: 'crash-and-restart.yaml',
    yaml: `# Station 1 crashes, and comes back with no memory.
# Pin this run, then try the coordination barrier.
network: { cells: 2, groups: 4, users: 8, antennas: 8, sinrTarget: 10 dB }
protocol: { coordination: guarded }
script:
  - { at: 20 ms, crash: 1 }
  - { at: 50 ms, restart: 1 }
`,
  },
];
