import { describe, expect, test } from 'vitest';
import { randomStreams } from '../../src/kernel/random.js';
import { SCHEMES } from '../../src/schemes/table.js';
import { chart, playModule } from '../support/charts.js';
import { changed, curesIn, troubledScenarios } from '../support/cures.js';
import { fitFor, play, sized } from '../support/runs.js';

const EASY = sized([2, 2, 4, 4]);
const TIGHT = sized([2, 2, 4, 2], 0);
const THREE = sized([3, 3, 3, 3], 5);
const HIGH_RANK = sized([2, 4, 16, 8], 3);

test('whenever users are left unserved, the reason says how many, by how much, and why', () => {
  const random = randomStreams(1, 0)('scenarios');
  const pick = (...choices) => choices[Math.floor(random() * choices.length)];
  const outcomes = new Set();
  for (let seed = 0; seed < 150; seed++) {
    const scheme = pick(...Object.keys(SCHEMES));
    const isFading = pick(true, false, false, false);
    const step = pick(
      { crash: 1 },
      { pause: 0 },
      { cut: [0, 1] },
      { leave: [0] },
      { set: { 'network.sinrTarget': '25 dB' } },
    );
    const shortfallDb = pick(0.001, 0.1);
    const { feasible, outcome, reason, users } = play({
      seed,
      network: fitFor(scheme, pick(EASY, TIGHT)),
      channel: isFading ? { doppler: '10 Hz' } : {},
      backhaul: { latency: '2 ms', loss: pick(0, 0.3) },
      protocol: {
        scheme,
        coordination: pick('barrier', 'stale', ...(['admm', 'common', 'elastic'].includes(scheme) ? [] : ['guarded'])),
        margin: pick('0 dB', '0 dB', '3 dB'),
      },
      measure: { shortfall: `${shortfallDb} dB`, bound: pick(true, true, false) },
      stop: { rounds: pick(2, 6), deadline: isFading ? '20 ms' : pick('none', 'none', '8 ms') },
      script: pick([], [{ at: '5 ms', ...step }]),
    });
    const where = `seed ${seed}: ${reason}`;
    expect(reason === null, where).toBe(feasible && outcome !== 'stalled');
    if (feasible) continue;
    outcomes.add(outcome);
    const present = users.filter(({ absent }) => !absent);
    const silent = present.filter(({ sinrDb }) => sinrDb === null).length;
    const shortDb = present
      .map(({ sinrDb, targetDb }) => targetDb - (sinrDb ?? Infinity))
      .filter((db) => db > shortfallDb);
    const said = (pattern) => Number(pattern.exec(reason)?.[1] ?? 0);
    expect(said(/^\d+ of (\d+) users/), where).toBe(present.length);
    expect(said(/(\d+)(?: of \d+ users)? (?:is|are) without a signal/), where).toBe(silent);
    expect(said(/^(\d+) [^,]* dB below target/), where).toBe(shortDb.length);
    expect(said(/([\d.]+) dB below target/), where).toBe(Number(Math.max(0, ...shortDb).toPrecision(3)));
    expect(reason, where).toMatch(/(target|signal)\. [A-Z].*\b([Tt]ry|Add|[Ll]ower|Raise)\b/);
  }
  expect([...outcomes].sort()).toEqual(['completed', 'deadline', 'infeasible', 'round-limit', 'stalled']);
});

const protocol = (keys) => ({ protocol: keys });
const PRICING = { 'scheme: pricing': protocol({ scheme: 'pricing' }) };
const ADMM = { 'scheme: admm': protocol({ scheme: 'admm' }) };
const POLISHED = { 'recovery: polished': protocol({ recovery: 'polished' }) };
const BARRIER = { 'coordination: barrier': protocol({ coordination: 'barrier' }) };
const ROUNDS = { 'more stop.rounds': { stop: { rounds: 200 } } };
const EASIER = {
  'Lower network.sinrTarget': { network: { sinrTarget: '-10 dB' } },
  'add network.antennas': { network: { antennas: 16 } },
};
const [CRASH, PAUSE, CUT] = [{ crash: 1 }, { pause: 1 }, { cut: [0, 1] }].map((step) => ({ at: '0 ms', ...step }));
const undone = (first, step) => ({ script: [first, { at: '30 ms', ...step }] });
const RESTART = { 'Add a restart': undone(CRASH, { restart: 1 }) };
const RESUME = { 'Add a resume': undone(PAUSE, { resume: 1 }) };
const HEAL = { 'Add a heal': undone(CUT, { heal: 'all' }) };
const raisedTo = (target) => ({ script: [{ at: '50 ms', set: { 'network.sinrTarget': target } }] });
const DEADLINE = { stop: { deadline: '200 ms' } };
const STALE = { backhaul: { loss: 0.3 }, stop: { rounds: 10 } };

/** A cause, a scenario that gets it, and by the words that offer it each cure. */
// prettier-ignore
const CASES = [
  ['no beamformers can serve', { network: sized([2, 2, 4, 2], 20), ...protocol({ scheme: 'centralized' }) }, EASIER],
  ["the script's change, no beamformers can", { network: TIGHT, ...protocol({ scheme: 'centralized' }), ...raisedTo('20 dB') }, { ...EASIER, 'Lower network.sinrTarget': raisedTo('0.1 dB') }],
  ['more power could', { network: { ...EASY, maxPower: '1 W' } }, { 'Raise network.maxPower': { network: { maxPower: '1000 W' } }, 'lower network.sinrTarget': { network: { sinrTarget: '-10 dB' } } }],
  ['targets plus protocol.margin are out of reach', { network: TIGHT, ...protocol({ scheme: 'centralized', margin: '20 dB' }) }, { 'Lower protocol.margin': protocol({ margin: '0 dB' }) }],
  ['aim below the targets', protocol({ margin: '-1 dB' }), { 'Raise protocol.margin to 0 dB': protocol({ margin: '0 dB' }) }],
  ['was down, and never restarted', { script: [CRASH] }, RESTART],
  ['was down at the end', { script: [CRASH], ...DEADLINE }, RESTART],
  ['was paused, and never resumed', { script: [PAUSE] }, RESUME],
  ['was paused at the end', { script: [PAUSE], ...DEADLINE }, RESUME],
  ['A cut that never heals', { script: [CUT], ...protocol({ scheme: 'centralized' }) }, HEAL],
  ['A cut that never heals', { script: [CUT], ...protocol({ scheme: 'centralized' }), ...DEADLINE }, HEAL],
  ['Every packet', { backhaul: { loss: 1 }, ...protocol({ scheme: 'centralized' }) }, { 'lower backhaul.loss': { backhaul: { loss: 0.5 } } }],
  ['is never repeated', { backhaul: { loss: 0.5, retransmitAfter: 'never' }, ...protocol({ scheme: 'centralized' }) }, { 'backhaul.retransmitAfter': { backhaul: { retransmitAfter: 'auto' } } }],
  ['The deadline came before', { stop: { deadline: '5 ms' }, ...protocol({ scheme: 'centralized' }) }, { 'a later stop.deadline': DEADLINE }],
  ['The channel has moved', { channel: { doppler: '1 Hz' }, stop: { deadline: '30 ms' } }, { 'a larger protocol.margin': protocol({ margin: '6 dB' }) }],
  ...['distributed', 'centralized', 'pricing', 'admm', 'nulling'].map((scheme) => ['but not on the true channel', { channel: { estimate: { error: '-30 dB' } }, ...protocol({ scheme }) }, { 'a larger protocol.margin': protocol({ margin: '3 dB' }), 'a better channel.estimate': { channel: { estimate: { error: 'none' } } } }]),
  ['within the accuracy of a solve', { measure: { shortfall: '0 dB' }, ...protocol({ scheme: 'centralized' }) }, { 'Raise measure.shortfall': { measure: { shortfall: '0.001 dB' } } }],
  ...['none', 0].map((controller) => ['made from rounded messages', { backhaul: { quantizeBits: 6 }, ...protocol({ scheme: 'centralized', controller }) }, { 'Raise backhaul.quantizeBits': { backhaul: { quantizeBits: 20 } }, 'protocol.margin': protocol({ margin: '1 dB' }), ...PRICING }]),
  ['Rounded messages may be to blame', { network: TIGHT, backhaul: { quantizeBits: 1 }, ...protocol({ scheme: 'pricing' }) }, { 'backhaul.quantizeBits: none': { backhaul: { quantizeBits: 'none' } } }],
  ['was down at the end', { ...protocol({ scheme: 'uncoordinated' }), network: sized([3, 3, 6, 8]), script: [CRASH], ...DEADLINE }, { 'try scheme: pricing': { ...RESTART['Add a restart'], ...protocol({ scheme: 'pricing' }) } }],
  ['By design', protocol({ scheme: 'uncoordinated' }), PRICING],
  ['its subproblem infeasible', { network: TIGHT, ...protocol({ scheme: 'fixed' }) }, PRICING],
  ['its subproblem infeasible', { network: TIGHT, ...protocol({ scheme: 'nulling' }) }, PRICING],
  ['at the last levels infeasible', { network: TIGHT }, { ...PRICING, ...ADMM }],
  // Guarded pricing stays silent until it has safe beams, which can take it past the default rounds.
  ['at the last levels infeasible', { network: TIGHT, stop: { rounds: 300 }, ...protocol({ coordination: 'guarded' }) }, PRICING],
  ['at the last levels infeasible', { network: TIGHT, ...protocol({ scheme: 'common' }) }, { ...PRICING, ...ADMM }],
  ['Under coordination: stale', { ...STALE, ...protocol({ coordination: 'stale' }) }, { ...BARRIER, ...PRICING }],
  ['no feasible candidate', { network: HIGH_RANK, stop: { rounds: 15 }, ...protocol({ recovery: 'randomization', randomizations: 10 }) }, { ...PRICING, 'recovery: joint': protocol({ recovery: 'joint' }) }],
  ['no feasible candidate', { network: HIGH_RANK, ...protocol({ scheme: 'centralized', recovery: 'randomization', randomizations: 1 }) }, POLISHED],
  ['the centralized problem infeasible', { network: sized([2, 2, 4, 2], 20), measure: { bound: false }, ...protocol({ scheme: 'centralized' }) }, EASIER],
  ['gives no beamformers', { network: HIGH_RANK, ...protocol({ scheme: 'centralized', recovery: 'none' }) }, POLISHED],
  ['leaves older beamformers', { network: sized([2, 2, 12, 4], 0), stop: { rounds: 20 }, ...protocol({ recovery: 'none' }) }, POLISHED],
  ['its own users alone infeasible', { network: sized([2, 6, 6, 2]), measure: { bound: false }, ...protocol({ scheme: 'pricing', coordination: 'guarded' }) }, EASIER],
  ['no agreement on the levels', { network: TIGHT, stop: { rounds: 8 }, ...protocol({ scheme: 'admm' }) }, { ...ROUNDS, ...PRICING }],
  ['did not reach its targets', { network: TIGHT, stop: { rounds: 1 }, ...protocol({ scheme: 'pricing' }) }, ROUNDS],
  ['found no safe beams', { network: TIGHT, stop: { rounds: 1 }, ...protocol({ scheme: 'pricing', coordination: 'guarded' }) }, ROUNDS],
  ['its power ran away', { network: THREE, ...protocol({ scheme: 'pricing', neighbours: 0 }) }, { 'more protocol.neighbours': protocol({ neighbours: 'all' }), ...ADMM }],
];

/** The first of a few realizations that is left unserved for this cause, and in which the reason offers these cures. */
function caseOf(scenario, words) {
  for (let realization = 0; realization < 20; realization++) {
    const { feasible, reason } = play(scenario, { realization });
    if (!feasible && words.every((word) => reason.includes(word))) return realization;
  }
  throw new Error(`No reason has ${words.join(' and ')}.`);
}

describe('each cure serves the users of a run that is offered it', () => {
  test.each(CASES.map(([cause, sections, cures]) => [cause, { network: EASY, ...sections }, cures]))(
    '%#: %s',
    (cause, scenario, cures) => {
      const realization = caseOf(scenario, [cause, ...Object.keys(cures)]);
      for (const [words, change] of Object.entries(cures)) {
        const { feasible, reason } = play(changed(scenario, change), { realization });
        expect(feasible, `${words}: ${reason}`).toBe(true);
      }
    },
  );

  test.each([
    ['Not every station transmitted', '() => {}'],
    ['do not withstand the interference', '() => station.transmit(station.solve({}).beams)'],
  ])("in a protocol of one's own: %s", (cause, entry) => {
    const { result } = playModule(chart(`states: { a: { entry: ${entry}, always: 'done' }, done: {} }`), {
      network: EASY,
    });
    expect(result.reason).toContain(`${cause}. Try scheme: pricing.`);
    expect(play({ network: EASY, ...PRICING['scheme: pricing'] }).feasible).toBe(true);
  });
});

/** Under fading, the last instant says little. */
const harmOf = ({ outage, users, servedUsers }, { channel }) => (channel.doppler ? outage : users.length - servedUsers);

test('following a cure leaves fewer users short, or less outage, whatever the scheme and the trouble', () => {
  const [byKind, byRun] = [{}, []];
  for (const scenario of troubledScenarios(300)) {
    const result = play(scenario);
    if (result.feasible) continue;
    const helped = curesIn(result.reason, scenario).map(({ kind, cured }) => {
      const helps = harmOf(play(cured), scenario) < harmOf(result, scenario);
      (byKind[kind] ??= []).push(helps);
      return helps;
    });
    expect(helped, result.reason).not.toEqual([]);
    byRun.push(helped.includes(true));
  }
  // A cure is chosen without running it, so it can miss; a kind that is seldom offered counts only towards the whole.
  const share = (list) => list.filter(Boolean).length / list.length;
  const common = Object.entries(byKind).filter(([, list]) => list.length >= 10);
  expect(common.length).toBeGreaterThanOrEqual(6);
  for (const [kind, list] of common) expect(share(list), kind).toBeGreaterThanOrEqual(0.75);
  expect(share(byRun)).toBeGreaterThanOrEqual(0.95);
}, 60_000);

const SHORTFALL = { measure: { shortfall: '0.1 dB' } };

test('a reason that blames some stations also counts the short users of the others', () => {
  const counts = [];
  for (const scenario of troubledScenarios(1500)) {
    // These fail one station at a time, and are quick.
    if (!['fixed', 'nulling', 'orthogonal'].includes(scenario.protocol.scheme)) continue;
    const { reason, users } = play(changed(scenario, SHORTFALL));
    const blamed = /\. Stations? ([\d, and]+) [^;]*?, although the centralized/.exec(reason)?.[1].match(/\d/g);
    if (!blamed) continue;
    const others = users.filter(
      ({ cell, sinrDb, targetDb }) => !blamed.includes(`${cell}`) && (sinrDb ?? -Infinity) < targetDb - 0.1,
    );
    counts.push([Number(/(\d+) of the short users/.exec(reason)?.[1] ?? 0), others.length, reason]);
  }
  expect(counts.filter(([, others]) => others > 0).length).toBeGreaterThan(5);
  expect(counts.filter(([said, others]) => said !== others)).toEqual([]);
}, 60_000);

describe('time sharing near the power limit, under fading', () => {
  // prettier-ignore
  const withError = (error) => ({
    network: { cells: 7, groups: 14, usersPerGroup: 4, antennas: 8, sinrTarget: '0 dB', noise: '-95 dBm', maxPower: '46 dBm' },
    channel: { model: 'hexagonal', wrapAround: true, attach: 'strongest', speed: '3 km/h', carrier: '2 GHz', estimate: { error, age: '5 ms' } },
    backhaul: { latency: '10 ms' },
    protocol: { scheme: 'orthogonal', margin: '3 dB' },
    stop: { deadline: '300 ms' },
    measure: { warmUp: '100 ms' },
  });

  test('is not told to raise a margin that would silence the stations', () => {
    const scenario = withError('-15 dB');
    const result = play(scenario);
    expect(play(changed(scenario, protocol({ margin: '6 dB' }))).outage).toBe(1);
    expect(result.reason).not.toContain('larger protocol.margin');
    const [{ cured }] = curesIn(result.reason, scenario);
    expect(play(cured).outage).toBeLessThan(result.outage);
  });

  test('accounts for the users outside the one cell that failed', () => {
    const { reason, users } = play(changed(withError('none'), SHORTFALL));
    const failed = Number(/Station (\d) needed more/.exec(reason)[1]);
    const others = users.filter(({ cell, sinrDb, targetDb }) => cell !== failed && sinrDb < targetDb - 0.1);
    expect(others.length).toBeGreaterThan(8);
    expect(reason).toContain(`${others.length} of the short users are in other cells, where the channel has moved`);
  });
});
