// The runs whose behaviour is pinned in fixtures/pinned.json, and what of a run is kept there.
// None has a power limit, under which a scheme is free to take another path.
import { fileURLToPath } from 'node:url';

export const PINS_FILE = fileURLToPath(new URL('../fixtures/pinned.json', import.meta.url));
const STARTER = fileURLToPath(new URL('../../scenarios/init/protocol.js', import.meta.url));

const THREE_CELLS = { cells: 3, groups: 3, users: 6, antennas: 6, sinrTarget: '5 dB' };
const HIGHER_RANK = { cells: 2, groups: 2, users: 16, antennas: 12, sinrTarget: '0 dB' };
const JITTER = { latency: { uniform: ['1 ms', '6 ms'] } };
const LOSSY = { ...JITTER, loss: '20 %', duplication: '10 %', ordered: false };
const RESTART = [
  { at: '14 ms', crash: 1 },
  { at: '25 ms', restart: 1 },
];
const RECOVERIES = ['polished', 'randomization', 'joint', 'none'];

const CONDITIONS = {
  clean: {},
  converging: { stop: { rounds: 60, tolerance: 0.02 } },
  loss: { backhaul: LOSSY },
  cuts: {
    backhaul: JITTER,
    script: [
      { at: '2 ms', cut: [0, 1] },
      { at: '30 ms', heal: [0, 1] },
    ],
  },
  crashes: {
    backhaul: LOSSY,
    script: [
      { at: '0 ms', crash: 2 },
      { at: '3 ms', restart: 2 },
      ...RESTART,
      { at: '400 ms', crash: 0 },
      { at: '410 ms', restart: 0 },
    ],
  },
  deadline: { stop: { deadline: '20 ms' }, script: [{ at: '3 ms', crash: 2 }] },
  fading: { backhaul: LOSSY, channel: { doppler: '5 Hz' }, stop: { deadline: '50 ms' }, script: RESTART },
  changes: {
    backhaul: JITTER,
    script: [
      { at: '0 ms', leave: [4] },
      { at: '15 ms', leave: [1] },
      { at: '32 ms', join: [1, 4] },
      { at: '300 ms', set: { 'network.sinrTarget': '7 dB' } },
    ],
  },
  quantized: { backhaul: { quantizeBits: 4 } },
  estimated: { channel: { estimate: { error: '-25 dB' } }, protocol: { margin: '1 dB' } },
  ...Object.fromEntries(
    RECOVERIES.map((recovery) => [
      recovery,
      { network: HIGHER_RANK, backhaul: LOSSY, protocol: { recovery, randomizations: 10 }, stop: { rounds: 3 } },
    ]),
  ),
};

// A protocol is left out of the conditions that it refuses, or that would repeat another pin.
/** With no message late, `stale` is `barrier`. */
const PUNCTUAL = ['clean', 'converging', 'quantized', 'estimated'];
/** After a change, `stale` waits long enough for this jitter. */
const NONE_LATE = [...PUNCTUAL, 'changes'];
const OTHER_RECOVERIES = ['randomization', 'joint', 'none'];
const NEED_ROUNDS = ['converging', 'joint'];
const NEED_MESSAGES = [...NEED_ROUNDS, 'loss', 'cuts', 'quantized'];

const STALE = { coordination: 'stale' };
/** In the network of three cells, each would still talk to both others. */
const NEIGHBOURS = { neighbours: 1, network: { cells: 5, groups: 5, users: 10, antennas: 10, sinrTarget: '-3 dB' } };

const PROTOCOLS = {
  'distributed barrier': { scheme: 'distributed' },
  'distributed stale': { scheme: 'distributed', ...STALE, without: NONE_LATE },
  'distributed guarded': { scheme: 'distributed', coordination: 'guarded', without: ['joint'] },
  'admm barrier': { scheme: 'admm' },
  'admm stale': { scheme: 'admm', ...STALE },
  'common barrier': { scheme: 'common' },
  'common stale': { scheme: 'common', ...STALE, without: NONE_LATE },
  'pricing barrier': { scheme: 'pricing', without: OTHER_RECOVERIES },
  'pricing stale': { scheme: 'pricing', ...STALE, without: [...NONE_LATE, ...OTHER_RECOVERIES] },
  'pricing guarded': { scheme: 'pricing', coordination: 'guarded', without: ['joint', 'none'] },
  'pricing barrier neighbours': { scheme: 'pricing', ...NEIGHBOURS, without: RECOVERIES },
  'pricing stale neighbours': { scheme: 'pricing', ...STALE, ...NEIGHBOURS, without: [...PUNCTUAL, ...RECOVERIES] },
  centralized: { scheme: 'centralized', without: NEED_ROUNDS },
  controller: { scheme: 'centralized', controller: 1, without: NEED_ROUNDS },
  fixed: { scheme: 'fixed', without: NEED_MESSAGES },
  nulling: { scheme: 'nulling', without: NEED_MESSAGES },
  orthogonal: { scheme: 'orthogonal', without: NEED_MESSAGES },
  uncoordinated: { scheme: 'uncoordinated', without: NEED_MESSAGES },
  starter: { scheme: STARTER, without: ['converging', 'joint'] },
  'starter neighbours': { scheme: STARTER, ...NEIGHBOURS, without: ['converging', ...RECOVERIES] },
};

/** By name. */
export const PINNED_SCENARIOS = Object.fromEntries(
  Object.entries(PROTOCOLS).flatMap(([name, { without = [], network = THREE_CELLS, ...protocol }]) =>
    Object.entries(CONDITIONS)
      .filter(([condition]) => !without.includes(condition))
      .map(([condition, sections]) => [
        `${name} ${condition}`,
        { network, stop: { rounds: 8 }, ...sections, protocol: { ...protocol, ...sections.protocol } },
      ]),
  ),
);

/** Relative. A rounding error can change the rounds that `pricing` plays, and so its powers. */
export const toleranceOf = ({ protocol }) => (protocol.scheme === 'pricing' ? 0.01 : 1e-6);

const EXACT = ['outcome', 'reason', 'feasible', 'rounds', 'finishedAtMs', 'servedAtMs', 'settledAtMs', 'ranks'];
const POWERS = ['sumPowerW', 'stationPowersW', 'relaxedPowerW', 'meanPowerW'];

/** `powers` hold to the tolerance, and the rest exactly. A count of 0 is left out, so a new counter changes no pin. */
export function pinOf(simulate, scenario) {
  const [events, states] = [{}, {}];
  function next({ type, state }) {
    events[type] = (events[type] ?? 0) + 1;
    if (type === 'state') states[state] = (states[state] ?? 0) + 1;
  }
  const result = simulate(scenario, { events: { next } });
  const pick = (keys) => Object.fromEntries(keys.map((key) => [key, result[key]]));
  return {
    ...pick(EXACT),
    signalling: countsIn(result.signalling),
    events: countsIn(events),
    states: countsIn(states),
    powers: pick(POWERS),
  };
}

function countsIn(counts) {
  const entries = Object.entries(counts).filter(([, count]) => count > 0);
  return Object.fromEntries(entries.sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** A copy of a pin's `powers` with each number changed. */
export function mapPowers(powers, change) {
  const changed = (value) => (Array.isArray(value) ? value.map(changed) : value === null ? null : change(value));
  return Object.fromEntries(Object.entries(powers).map(([key, value]) => [key, changed(value)]));
}
