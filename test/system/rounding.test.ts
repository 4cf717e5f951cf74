import { tap } from 'rxjs';
import { describe, expect, test } from 'vitest';
import { underFaults } from '../support/faults.js';
import { play, playMany, playWithEvents, sized } from '../support/runs.js';

const backhaul = { quantizeBits: 4 };
const RESTART_AND_CHANGE = [
  { at: '40 ms', crash: 1 },
  { at: '45 ms', restart: 1 },
  { at: '90 ms', set: { 'network.sinrTarget': '1 dB' } },
];

/** In binary, at most four digits after the leading one. */
const fitsFourBits = (value) =>
  value === Infinity || /^0*(1[01]{0,4})?0*$/.test(Math.abs(value).toString(2).replace('.', ''));

const numbersIn = (values) => (values?.re ? [...values.re, ...values.im].flat() : [values ?? []].flat(Infinity));

const RECOVERIES = ['polished', 'randomization', 'joint', 'none'];
const combinations = (schemes, coordinations, recoveries) =>
  schemes.flatMap((scheme) =>
    coordinations.flatMap((coordination) => recoveries.map((recovery) => ({ scheme, coordination, recovery }))),
  );
const PROTOCOLS = [
  ...combinations(['distributed', 'common', 'admm', 'pricing'], ['barrier', 'stale'], RECOVERIES),
  ...combinations(
    ['distributed', 'pricing'],
    ['guarded'],
    RECOVERIES.filter((name) => name !== 'joint'),
  ),
  ...combinations(['centralized'], ['barrier'], RECOVERIES).flatMap((keys) => [keys, { ...keys, controller: 0 }]),
];

test('every number on the wire has 4 bits after its leading one, and takes 13', () => {
  const kinds = new Set();
  for (const protocol of PROTOCOLS) {
    const packets = [];
    play(
      {
        network: sized([2, 2, 12, 8], 0),
        backhaul,
        protocol: { ...protocol, randomizations: 5 },
        stop: { rounds: 3 },
        script: RESTART_AND_CHANGE,
      },
      { linkOperator: () => tap((packet) => packet.message && packets.push(packet)) },
    );
    const where = JSON.stringify(protocol);
    expect(packets.length, where).toBeGreaterThan(0);
    for (const { message, bytes } of packets) {
      const numbers = ['values', 'prices', 'caused', 'headroom', 'offer', 'channel', 'beams'].flatMap((field) =>
        numbersIn(message.message[field]),
      );
      const { flagBits = 0, rankBits = 0 } = message.size;
      if (numbers.length > 0) kinds.add(message.message.type);
      expect(
        numbers.filter((value) => !fitsFourBits(value)),
        where,
      ).toEqual([]);
      expect(bytes, where).toBe(40 + Math.ceil((13 * numbers.length + flagBits + rankBits) / 8));
    }
  }
  expect([...kinds].sort()).toEqual(['beamformers', 'channel', 'duals', 'gains', 'powers', 'prices', 'rejoin']);
});

test("a run's bytes equal their closed form", () => {
  const bytesOf = (protocol) =>
    play({ protocol, backhaul: { ...backhaul, retransmitAfter: 'never' }, stop: { rounds: 5, tolerance: 0 } })
      .signalling.bytes;
  expect(bytesOf({ scheme: 'centralized' })).toBe(2 * (40 + (2 * 8 * 8 * 13) / 8));
  // Five rounds of 8 duals and a flag, then a rank bit.
  expect(bytesOf({ scheme: 'distributed' })).toBe(2 * (5 * (40 + 14) + 41));
});

test.each([
  ['distributed', 'barrier'],
  ['distributed', 'guarded'],
  ['pricing', 'barrier'],
  ['pricing', 'guarded'],
  ['common', 'barrier'],
  ['admm', 'barrier'],
  ['admm', 'stale'],
])('with 4 bits %s under %s converges, and serves at least 19 of 20 networks', (scheme, coordination) => {
  const results = playMany({ seed: 31, backhaul, protocol: { scheme, coordination } }, 20);
  expect(results.filter(({ feasible, outcome }) => feasible && outcome === 'completed').length).toBeGreaterThanOrEqual(
    19,
  );
});

test.each([
  ...combinations(['distributed', 'common', 'admm'], ['barrier'], ['polished']),
  ...combinations(['distributed', 'pricing'], ['guarded'], ['polished']),
])('$scheme under $coordination: both copies of the levels are equal after a restart and a change', (protocol) => {
  const { events } = playWithEvents({
    network: sized([3, 3, 6, 6], 5),
    backhaul,
    protocol,
    script: RESTART_AND_CHANGE,
  });
  const levelsAt = (from, to) =>
    events.findLast(({ type, station, peer }) => type === 'levels' && station === from && peer === to).levels;
  for (const [a, b] of [
    [0, 1],
    [0, 2],
    [1, 2],
  ])
    expect(levelsAt(a, b)).toEqual(levelsAt(b, a));
});

describe.each(['distributed', 'pricing'])('guarded %s lets no user dip', (scheme) => {
  const protocol = { scheme, coordination: 'guarded' };

  test.each([1, 4])('under random faults, with %i bits', { timeout: 600_000 }, (quantizeBits) => {
    const network = sized([3, 3, 6, 6]);
    const playSchedule = underFaults({ network, protocol, backhaul: { quantizeBits }, stop: { rounds: 15 } });
    for (let index = 0; index < Number(process.env.COBEAM_SCHEDULES ?? 15); index++) {
      const { lowestMarginDb, outcome } = playSchedule(index);
      expect(lowestMarginDb, `schedule ${index}`).toBeGreaterThan(-0.001);
      expect(outcome, `schedule ${index}`).not.toBe('stalled');
    }
  });

  test('when a restarted station is told rounded levels while its neighbour stands still', () => {
    const script = [
      { at: '500 ms', crash: 1 },
      { at: '501 ms', restart: 1 },
      { at: '506.5 ms', pause: 0 },
      { at: '600 ms', resume: 0 },
    ];
    for (const { lowestMarginDb, feasible } of playMany({ protocol, backhaul, script }, 4)) {
      expect(lowestMarginDb).toBeGreaterThan(-0.001);
      expect(feasible).toBe(true);
    }
  });
});

test('powers settled jointly on rounded gains serve every user', () => {
  const scenario = { network: sized([2, 2, 16, 8], 0), backhaul, protocol: { recovery: 'joint' }, stop: { rounds: 5 } };
  const recovered = playMany(scenario, 8).filter(({ signalling }) => signalling.recoveryScalars > 0);
  expect(recovered.length).toBeGreaterThan(3);
  expect(recovered.map(({ reason }) => reason)).toEqual(recovered.map(() => null));
});

test('without a controller, all solve on the same rounded channels', () => {
  const answers = [];
  const inspect = ({ type, snapshot }) => {
    if (type === '@xstate.snapshot' && snapshot.value === 'done')
      answers[snapshot.context.station.cell] = snapshot.context.solved.beams;
  };
  play({ backhaul, protocol: { scheme: 'centralized' } }, { inspect });
  expect(answers[0].re).toHaveLength(4);
  expect(answers[0]).toEqual(answers[1]);
});

test("a controller's rounded beamformers keep to the power limit", () => {
  const protocol = { scheme: 'centralized', controller: 0 };
  for (let realization = 0; realization < 8; realization++) {
    const limitW = 0.97 * play({ protocol }, { realization }).stationPowersW[1];
    const network = { ...sized([2, 4, 8, 8]), maxPower: ['1000 W', `${limitW} W`] };
    const { stationPowersW } = play({ network, protocol, backhaul }, { realization });
    expect(stationPowersW[1]).toBeLessThanOrEqual(limitW);
  }
});
