import { expect, test } from 'vitest';
import { DEFAULT_SCENARIO, openingText } from '../../src/playground/write/opening-text.js';
import { parseScenario } from '../../src/scenario/files/load.js';

const COMMENTED = `# A study
Network: { cells: 2, groups: 4, users: 8, antennas: 8 } # small
backhaul:
  latency: 5 ms # one way
script:
  - { at: 10 ms, crash: 1 } # early
`;

test('--set changes only what it names, and keeps the comments', () => {
  const set = ['network.antennas=4', 'backhaul.latency={ uniform: [1 ms, 2 ms] }', 'script.0.at=20 ms', 'seed=3'];
  expect(openingText(COMMENTED, set, false)).toBe(`# A study
Network: { cells: 2, groups: 4, users: 8, antennas: 4 } # small
backhaul:
  latency: { uniform: [1 ms, 2 ms] } # one way
script:
  - { at: 20 ms, crash: 1 } # early
seed: 3
`);
});

const ANCHORED = `network: { cells: 2, groups: 4, users: 8, antennas: 8 }
backhaul:
  <<: { loss: 1 % }
  latency: &slow 5 ms
protocol:
  solveTime: *slow
stop:
`;

test.each([
  [DEFAULT_SCENARIO, ['network.usersPerGroup=3']],
  [DEFAULT_SCENARIO, ['backhaul.loss=null', 'stop.deadline=null']],
  [DEFAULT_SCENARIO, ['protocol={ scheme: PRICING }', 'description="a: #b"']],
  [`${DEFAULT_SCENARIO}channel: { model: hexagonal, shadowing: 4 dB }`, ['channel.model=rayleigh']],
  [`${DEFAULT_SCENARIO}sweep: { vary: { backhaul.loss: [1 %] } }`, ['sweep.vary.backhaul.loss=[2 %, 3 %]']],
  [ANCHORED, ['backhaul.latency=1 ms']],
  [ANCHORED, ['backhaul.loss=null']],
  [ANCHORED, ['stop.rounds=3', 'protocol.solveTime=2 ms']],
])('the text means what the file and --set meant (%#)', (text, set) => {
  expect(parseScenario(openingText(text, set, false))).toEqual(parseScenario(text, { set }));
});
