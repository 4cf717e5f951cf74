import { expect, test } from 'vitest';
import { courseOf, figuresOf, headlineOf } from '../../src/report/run/summary.js';
import { play } from '../support/runs.js';

// The channels take 10 ms to arrive, and the solve 1 ms.
const playCentrally = (sections = {}) =>
  play({ protocol: { scheme: 'centralized' }, backhaul: { latency: '10 ms' }, ...sections });

test('the headline says since when users are served, by which tolerance and at what power', () => {
  const result = playCentrally({ measure: { shortfall: '0.1 dB' } });
  const [, watts] =
    /^From 11 ms on, every user meets its target to within 0.1 dB; the power ends at ([\d.]+) W, [\d.]+ % above/.exec(
      headlineOf(result),
    );
  expect(Number(watts)).toBeCloseTo(result.sumPowerW, 2);
  expect(courseOf(result)).toBe('Completed at 11 ms.');
});

test('a station that was down does not seem to have set the round limit', () => {
  const limited = { ...playCentrally(), outcome: 'round-limit' };
  expect(courseOf({ ...limited, rounds: 50 })).toBe('Reached the round limit at 11 ms, after 50 rounds.');
  expect(courseOf({ ...limited, rounds: 1 })).toBe(
    'Reached the round limit at 11 ms, though a station had only 1 round.',
  );
});

test('a power that the tolerance lets fall under the bound is said to be below it', () => {
  const result = playCentrally();
  expect(headlineOf({ ...result, gap: -0.0002 })).toContain(' W, 0.02 % below the lower bound');
  expect(headlineOf({ ...result, gap: -1e-9 })).toContain(' W, 0.00 % above the lower bound');
});

test('a crash after the finish is named as the cause, and those who left are not counted', () => {
  const result = playCentrally({
    script: [
      { at: '100 ms', leave: [0] },
      { at: '500 ms', crash: 1 },
    ],
  });
  expect(headlineOf(result)).toMatch(/^At the end, 4 of 7 users miss their target by more than 0.001 dB/);
  expect(result.reason).toMatch(/^4 of 7 users are without a signal. Station 1 was down at the end/);
});

test('after a script, the time to recover comes first, and a spell of silence counts as falling short', () => {
  const result = playCentrally({
    script: [
      { at: '30 ms', crash: 1 },
      { at: '80 ms', restart: 1 },
    ],
  });
  expect(courseOf(result)).toContain(
    `Recovery took ${result.servedAtMs - 80} ms from the script's last step. Some users fell short`,
  );
});

test('a stall leads the headline, even with every user served', () => {
  const result = play({ script: [{ at: '15 ms', cut: [0, 1] }] });
  expect(headlineOf(result)).toMatch(/^The run stalled. From .* every user meets its target/);
});

test('a result of the first release, which has no measure and no servedAtMs, has a headline', () => {
  const { scenario, ...result } = playCentrally();
  const old = {
    ...result,
    servedAtMs: undefined,
    recoveredInMs: undefined,
    scenario: { ...scenario, measure: undefined },
  };
  expect(`${headlineOf(old)} ${courseOf(old)}`).toMatch(
    /^At the end, every user .* 0.001 dB.*bound. Completed at 11 ms.$/,
  );
});

test('a late change of targets is not put down to a crash', () => {
  const result = playCentrally({
    script: [{ at: '500 ms', set: { 'network.sinrTarget': '60 dB' } }],
    stop: { deadline: '501 ms' },
  });
  expect(result.feasible).toBe(false);
  expect([headlineOf(result), courseOf(result), result.reason].join(' ')).not.toMatch(/crash|down/);
});

test('a fading run is not said to be served from its last fade on', () => {
  const result = play({ channel: { doppler: '1 Hz' }, protocol: { margin: '3 dB' }, stop: { deadline: '20 ms' } });
  expect(result.servedAtMs).not.toBeNull();
  expect(Object.fromEntries(figuresOf(result))).not.toHaveProperty('Served from');
});
