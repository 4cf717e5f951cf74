import { describe, expect, it } from 'vitest';
import { chart, playModule } from '../support/charts.js';
import { play, playWithEvents } from '../support/runs.js';
import { complaint } from '../support/scenarios.js';

const fromDb = (db) => 10 ** (db / 10);
const toDb = (ratio) => 10 * Math.log10(ratio);
const rateOf = (db) => Math.log2(1 + fromDb(db));
const near = (list, digits = 9) => list.map((value) => (value === null ? null : expect.closeTo(value, digits)));
const field = ({ users }, name) => users.map((user) => user[name]);

// Two cells that do not hear each other, with one antenna and one group each. At 1 W the users receive these SINRs.
const SINRS_DB = [20, 6, 12, 14];
const network = { cells: 2, groups: 2, users: 4, antennas: 1, sinrTarget: '10 dB' };
const channelOf = (amplitudeOf) => ({
  re: [0, 1].map((cell) => SINRS_DB.map((_, user) => [amplitudeOf(cell, user)])),
  im: [0, 1].map(() => SINRS_DB.map(() => [0])),
});
const channel = channelOf((cell, user) => (user >> 1 === cell ? Math.sqrt(fromDb(SINRS_DB[user])) : 0));

/** Each station transmits 1 W from 2 ms on. */
const sending = (options) =>
  chart(
    `states: { a: { after: { 2: { actions: () => station.transmit({ re: [[1]], im: [[0]] }, ${options}), target: 'done' } } }, done: {} }`,
  );
const playCoded = (codedDb, scenario = {}) =>
  playModule(sending(JSON.stringify({ codedDb })), { network, ...scenario }, { channel }).result;

describe('without a deadline, the last instant counts', () => {
  it('data is coded for the target, whatever the margin', () => {
    const result = playCoded(undefined, { protocol: { margin: '3 dB' } });
    const rate = rateOf(10);
    expect(field(result, 'rate')).toEqual(near([rate, 0, rate, rate]));
    expect(field(result, 'outage')).toEqual([0, 1, 0, 0]);
    expect(field(result, 'lowestMarginDb')).toEqual(near([10, -4, 2, 4]));
    expect([field(result, 'cell'), field(result, 'group')]).toEqual([0, 1].map(() => [0, 0, 1, 1]));
    expect(result).toMatchObject({ servedUsers: 3, groupOutage: 0.5, errorRate: 0.25, sinrP5Db: 6, sinrP50Db: 12 });
    expect([result.meanRate, result.rateP5]).toEqual(near([0.75 * rate, 0.15 * rate]));
    expect([result.meanRateMbps, result.rateP5Mbps, result.outage]).toEqual([null, null, null]);
  });

  it('boasting gains nothing, and modesty does not meet a target', () => {
    const result = playCoded([20.01, 6, 12.0005, 0]);
    expect(field(result, 'rate')).toEqual(near([0, rateOf(6), rateOf(12.0005), 1]));
    expect(result).toMatchObject({ servedUsers: 3, errorRate: 0.25 });
  });

  it('a user who is sent nothing is in outage, though it hears the beam', () => {
    const result = playCoded([null, 6, 10, 10]);
    expect(result.users[0]).toMatchObject({ leftOut: true, rate: 0, outage: 1, sinrDb: expect.closeTo(20, 9) });
    expect(result).toMatchObject({ servedUsers: 2, errorRate: 0, sinrP5Db: null, sinrP50Db: 6, feasible: false });
  });

  it('the gap, the cap and the bandwidth apply', () => {
    const more = { bandwidth: '10 MHz', rate: { gap: '3 dB', max: 5.55 } };
    const result = playCoded(SINRS_DB, { network: { ...network, ...more } });
    const rates = [5.55, rateOf(3), rateOf(9), rateOf(11)];
    expect(field(result, 'rate')).toEqual(near(rates));
    expect(field(result, 'rateMbps')).toEqual(near(rates.map((rate) => 10 * rate)));
    expect([result.meanRateMbps, result.rateP5Mbps]).toEqual(near([10 * result.meanRate, 10 * result.rateP5]));
  });

  it('orthogonal gives the rate of its targets', () => {
    const result = play({ network, protocol: { scheme: 'orthogonal' } }, { channel });
    expect(field(result, 'rate')).toEqual(near(SINRS_DB.map(() => rateOf(10))));
    // User 0 has 14 dB more than the weakest of its group, in half of the time.
    expect(result.users[0].sinrDb).toBeCloseTo(toDb(Math.sqrt(1 + 120 * fromDb(14)) - 1), 4);
    expect(result).toMatchObject({ servedUsers: 4, errorRate: 0, sinrP5Db: 10 });
  });
});

describe('with a deadline, means run over the time', () => {
  const stop = { deadline: '10 ms' };

  it('silence counts as outage, and as no error', () => {
    const result = playCoded(undefined, { stop });
    expect(field(result, 'rate')).toEqual(near([0.8, 0, 0.8, 0.8].map((share) => share * rateOf(10))));
    expect(field(result, 'outage')).toEqual(near([0.2, 1, 0.2, 0.2]));
    expect([result.groupOutage, result.errorRate]).toEqual(near([0.6, 0.25]));
    expect([result.sinrP5Db, result.sinrP50Db]).toEqual([null, 12]);
  });

  it('the warm-up, and the time away, are left out', () => {
    const script = [
      { at: '0 ms', leave: [3] },
      { at: '6 ms', leave: [1] },
      { at: '8 ms', crash: 1 },
    ];
    const result = playCoded(undefined, { stop, script, measure: { warmUp: '4 ms' } });
    const rate = rateOf(10);
    expect(field(result, 'rate')).toEqual(near([rate, 0, (4 / 6) * rate, null]));
    expect(field(result, 'outage')).toEqual(near([0, 1, 2 / 6, null]));
    expect(field(result, 'lowestMarginDb')).toEqual(near([10, -4, 2, null]));
    expect([result.meanRate, result.groupOutage, result.errorRate]).toEqual(near([(10 / 18) * rate, 4 / 12, 2 / 12]));
    expect(result).toMatchObject({ servedUsers: 1, sinrP5Db: null, sinrP50Db: 12 });
  });
});

describe('under fading', () => {
  const gainAt = (ms, cell, user) =>
    (user >> 1 === cell ? fromDb(SINRS_DB[user]) : 0.3) *
    (1 + 0.8 * Math.sin((2 * Math.PI * (7 + user) * ms) / 1000 + user + 2 * cell));
  const moving = (ns) => channelOf((cell, user) => Math.sqrt(gainAt(ns / 1e6, cell, user)));
  const sinrDbAt = (ms, user) => toDb(gainAt(ms, user >> 1, user) / (1 + gainAt(ms, 1 - (user >> 1), user)));
  const fading = { network, channel: { doppler: '10 Hz' }, stop: { deadline: '300 ms' } };

  it('the fields agree with a fine resampling of the channel', () => {
    const codedDb = [17, 2, 11, 8];
    const scenario = { ...fading, measure: { warmUp: '15.5 ms', shortfall: '0 dB' } };
    const { result } = playModule(sending(JSON.stringify({ codedDb })), scenario, { channel: moving });
    const instants = Array.from({ length: 28_450 }, (_, at) => 15.505 + at / 100);
    const shareOf = (holds) => instants.filter(holds).length / instants.length;
    const isShort = (user) => (ms) => sinrDbAt(ms, user) < 10;
    const errors = codedDb.map((db, user) => shareOf((ms) => sinrDbAt(ms, user) < db));
    const sorted = Float64Array.from(codedDb.flatMap((_, user) => instants.map((ms) => sinrDbAt(ms, user)))).sort();
    const groupOutages = [0, 2].map((first) => shareOf((ms) => isShort(first)(ms) || isShort(first + 1)(ms)));
    expect(field(result, 'outage')).toEqual(
      near(
        codedDb.map((_, user) => shareOf(isShort(user))),
        3,
      ),
    );
    expect(field(result, 'rate')).toEqual(
      near(
        codedDb.map((db, user) => rateOf(db) * (1 - errors[user])),
        2,
      ),
    );
    expect(result.errorRate).toBeCloseTo(errors.reduce((a, b) => a + b) / 4, 3);
    expect(result.groupOutage).toBeCloseTo((groupOutages[0] + groupOutages[1]) / 2, 3);
    expect(Math.abs(result.sinrP5Db - sorted[sorted.length / 20])).toBeLessThan(0.06);
    expect(Math.abs(result.sinrP50Db - sorted[sorted.length / 2])).toBeLessThan(0.06);
  });

  it("the timeline's spans reach the lowest margin, which their starts do not", () => {
    const result = play({ channel: { doppler: '10 Hz' }, backhaul: { latency: '0 ms' }, stop: { deadline: '40 ms' } });
    const lowest = (name) => Math.min(...result.timeline.map((point) => point[name]));
    expect(lowest('lowestMarginDb')).toBe(result.lowestMarginDb);
    expect(lowest('worstMarginDb')).toBeGreaterThan(result.lowestMarginDb);
  });

  it('reports tell of the beams and the channel of feedbackAge ago', () => {
    const reporting = chart(`states: {
      a: { after: { 2: { actions: () => station.transmit({ re: [[1]], im: [[0]] }), target: 'b' } } },
      b: { after: { 4: { actions: () => station.cell === 0 && note([station.measureSinr()[0], station.measure()[0]]), target: 'b', reenter: true } } } }`);
    const scenario = {
      network,
      channel: { doppler: '10 Hz', estimate: { feedbackAge: '8 ms' } },
      stop: { deadline: '15 ms' },
    };
    const { notes } = playModule(reporting, scenario, { channel: moving });
    expect(notes).toEqual([[null, 0], ...[2, 6].map((ms) => near([sinrDbAt(ms, 0), gainAt(ms, 1, 0)]))]);
  });
});

it('pricing hears of a restart when the late reports come, and serves again', () => {
  const { result } = playWithEvents({
    protocol: { scheme: 'pricing' },
    channel: { estimate: { feedbackAge: '20 ms' } },
    script: [
      { at: '500 ms', crash: 1 },
      { at: '510 ms', restart: 1 },
    ],
  });
  expect(result).toMatchObject({ feasible: true, outcome: 'completed' });
});

describe('ranAway', () => {
  // Alone, the groups' weakest users need 10^0.4 + 10^-0.2 W, and that is the bound too.
  const aloneW = fromDb(4) + fromDb(-2);
  const ranAway = (times, more = {}) => {
    const source = sending('{}').replace('[[1]]', `[[${Math.sqrt((times * aloneW) / 2)}]]`);
    return playModule(source, { network: { ...network, ...more } }, { channel }).result.ranAway;
  };

  it('begins at 1,000 times the need', () => {
    expect([ranAway(999), ranAway(1001)]).toEqual([false, true]);
  });

  it('is ruled out only by a limit that held the power back', () => {
    expect([1, 1000].map((room) => ranAway(2000, { maxPower: `${room * 1000 * aloneW} W` }))).toEqual([false, true]);
  });
});

describe('bad input', () => {
  it.each([
    ['{ codedDb: [1, 2] }', /mine\.js:3: .*transmit: codedDb has length 2\. Give a list of 4/],
    ['{ codedDb: [NaN, 1, 1, 1] }', /codedDb\[0\] is NaN.*or null to send the user nothing/],
    ['{ codedDB: [] }', /codedDB.*codedDb/],
    ['[1, 2, 3, 4]', /Write transmit\(beams, \{ codedDb \}\)/],
  ])('transmit refuses %s', (options, message) => {
    expect(() => playModule(sending(options), { network }, { channel })).toThrow(message);
  });

  it.each([
    [{ bandwidth: '10 Mbps' }, /network\.bandwidth.*10 MHz/],
    [{ rate: { gap: '-1 dB' } }, /network\.rate\.gap.*from 0 dB/],
    [{ rate: { max: 0 } }, /network\.rate\.max.*5\.55/],
  ])('the scenario refuses %j', (more, message) => {
    expect(complaint(() => play({ network: { ...network, ...more } }))).toMatch(message);
  });
});
