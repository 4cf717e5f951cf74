import { describe, expect, it } from 'vitest';
import { parseScenario } from '../../src/index.js';
import { overrideScenario } from '../../src/scenario/resolve.js';
import { options, stepperOf } from '../../src/schemes/levels/steps.js';
import { play, playMany, playWithEvents, sized } from '../support/runs.js';
import { mean } from '../support/statistics.js';

const network = sized([2, 2, 4, 4], 5);
const fading = (protocol, more = {}) => ({
  network,
  channel: { doppler: '5 Hz' },
  protocol,
  stop: { deadline: '50 ms' },
  ...more,
});
const timesOf = (events, type, station) =>
  events.filter((event) => event.type === type && event.station === station).map(({ atNs }) => atNs / 1e6);

describe('a fading scenario', () => {
  it('needs a deadline', () => {
    expect(() => play({ channel: { doppler: '5 Hz' } })).toThrow(/stop\.deadline.*channel\.doppler.*200 ms/);
    expect(() => play({ channel: { speed: '3 km/h', carrier: '2 GHz' } })).toThrow(/stop\.deadline.*channel\.speed/);
  });

  it('has no round limit or tolerance unless they are given, also at a point of a sweep', () => {
    const still = parseScenario({ network, stop: { deadline: '1 s' } });
    const moving = overrideScenario(still, { 'channel.doppler': '5 Hz' });
    expect(still.stop).toMatchObject({ rounds: 50, tolerance: 1e-3 });
    expect(moving.stop).toMatchObject({ rounds: 'none', tolerance: 0 });
    expect(overrideScenario(still, { 'channel.doppler': '5 Hz', 'stop.rounds': 50 }).stop.rounds).toBe(50);
    expect(overrideScenario(moving, { 'channel.model': 'rayleigh' }).channel.doppler).toBe('5 Hz');
  });

  it('refuses rounds that take no time', () => {
    const scenario = fading({ solveTime: '0 ms' }, { network: sized([1, 1, 1, 1]) });
    expect(() => play(scenario)).toThrow(/protocol\.solveTime.*never comes/);
  });
});

describe('schemes with rounds', () => {
  it.each(['barrier', 'stale', 'guarded'])('run them until the deadline under %s', (coordination) => {
    const result = play(fading({ coordination }, { backhaul: { latency: '0.1 ms' }, stop: { deadline: '150 ms' } }));
    expect(result).toMatchObject({ outcome: 'deadline', finishedAtMs: 150 });
    expect(result.rounds).toBeGreaterThan(50);
  });

  it('keep a step that does not die out', () => {
    const stepper = stepperOf({ step: { kind: 'adaptive' }, coordination: 'barrier', fades: true, options });
    const next = (round) => stepper.next({ level: 1, lambda: round % 2, mu: 1 - (round % 2), dualScale: 0, round });
    for (let round = 0; round < 100; round++) next(round);
    expect(Math.log(next(100))).toBeCloseTo(0.3, 12);
  });

  it('win back most of what fixed levels lose to the centralized optimum', () => {
    const [distributedW, fixedW, centralizedW] = ['distributed', 'fixed', 'centralized'].map((scheme) => {
      const more = { backhaul: { latency: '0 ms' }, stop: { deadline: '120 ms' } };
      return mean(playMany(fading({ scheme, period: '1 ms' }, more), 3).map(({ meanPowerW }) => meanPowerW));
    });
    expect(distributedW - centralizedW).toBeLessThan((fixedW - centralizedW) / 2);
  });

  it('that stop early are still judged at the deadline', () => {
    const result = play(fading({}, { stop: { rounds: 1, deadline: '100 ms' } }));
    expect(result).toMatchObject({ outcome: 'round-limit', finishedAtMs: 12, feasible: false });
    expect(result.timeline.at(-1).atMs).toBe(100);
  });
});

describe('schemes without rounds', () => {
  it.each([
    [{ scheme: 'nulling' }, [1, 11, 21, 31, 41]],
    [{ scheme: 'fixed', solveTime: '25 ms' }, [25, 35, 45]],
    [{ scheme: 'centralized' }, [16, 26, 36, 46]],
    [{ scheme: 'centralized', controller: 0 }, [31, 41]],
  ])('start every period without waiting for the last: %j', (protocol, transmitsAtMs) => {
    const { result, events } = playWithEvents(fading(protocol, { backhaul: { latency: '15 ms' } }));
    expect(timesOf(events, 'transmit', 1)).toEqual(transmitsAtMs);
    expect(result.outcome).toBe('deadline');
  });

  it('solve one snapshot however long the channels take', () => {
    const powersAt = (latency) =>
      playWithEvents(fading({ scheme: 'centralized' }, { backhaul: { latency } }))
        .events.filter(({ type, station }) => type === 'transmit' && station === 0)
        .map(({ powerW }) => powerW);
    const [early, late] = ['1 ms', '25 ms'].map(powersAt);
    expect(late).toEqual(early.slice(0, 3));
    expect(new Set(early).size).toBe(5);
  });

  it('never put an older snapshot over a newer one', () => {
    const powersOf = (backhaul) =>
      playWithEvents(fading({ scheme: 'centralized', period: '2 ms' }, { backhaul }))
        .events.filter(({ type, station }) => type === 'transmit' && station === 0)
        .map(({ powerW }) => powerW);
    const inOrder = powersOf({ latency: '0 ms' });
    const backhaul = { latency: { uniform: ['1 ms', '20 ms'] }, ordered: false, loss: 0.2, duplication: 0.2 };
    const periods = powersOf(backhaul).map((powerW) => inOrder.indexOf(powerW));
    expect(periods.length).toBeGreaterThan(2);
    expect(periods.every((period, at) => period > (periods[at - 1] ?? -1))).toBe(true);
  });

  it('take a restarted station back in the next period', () => {
    const script = [
      { at: '12 ms', crash: 1 },
      { at: '23 ms', restart: 1 },
    ];
    const { events } = playWithEvents(fading({ scheme: 'centralized' }, { script }));
    expect(timesOf(events, 'transmit', 1)).toEqual([6, 36, 46]);
  });
});

describe('the observer', () => {
  it('finds the outage of a held beam that the Rayleigh law gives', () => {
    // Long after the solve |h|² is exponential and independent of |h₀|², so a margin m fails with odds 1 to m.
    const scenario = {
      network: sized([1, 1, 1, 1], 0),
      channel: { doppler: '100 Hz' },
      protocol: { scheme: 'fixed', period: '1 s', solveTime: '0 ms', margin: '6 dB' },
      stop: { deadline: '100 ms' },
    };
    const outages = playMany(scenario, 200).map(({ outage }) => outage);
    const error = Math.sqrt(mean(outages.map((outage) => (outage - mean(outages)) ** 2)) / outages.length);
    expect(Math.abs(mean(outages) - 1 / (1 + 10 ** 0.6))).toBeLessThan(3 * error);
  });

  it('samples between events, in order, and sees the same channel under any scheme', () => {
    const { result, events } = playWithEvents(fading({ scheme: 'nulling', period: '1 s' }));
    expect(result.timeline.map(({ atMs }) => atMs).slice(0, 3)).toEqual([1, 3, 5]);
    expect(events.map(({ atNs }) => atNs)).toEqual(events.map(({ atNs }) => atNs).toSorted((a, b) => a - b));
    expect(play(fading({ scheme: 'distributed' })).lowerBoundW).toBe(result.lowerBoundW);
  });

  it('averages the power from 0 to the deadline', () => {
    const result = play({ protocol: { scheme: 'nulling', solveTime: '2 ms' }, stop: { deadline: '10 ms' } });
    expect(result.meanPowerW).toBeCloseTo(0.8 * result.sumPowerW, 10);
    expect(play({ protocol: { scheme: 'nulling' } }).meanPowerW).toBeNull();
  });
});

describe('a margin', () => {
  it.each(['centralized', 'distributed', 'nulling', 'orthogonal'])('raises what %s aims at, and no more', (scheme) => {
    const result = play({ network, protocol: { scheme, margin: '2 dB' } });
    const raised = play({ network: { ...network, sinrTarget: '7 dB' }, protocol: { scheme } });
    expect(result.sumPowerW).toBe(raised.sumPowerW);
    expect(result.worstMarginDb).toBeCloseTo(2, 3);
    expect(result.lowerBoundW).toBe(play({ network, protocol: { scheme } }).lowerBoundW);
  });
});
