import { expect, test } from 'vitest';
import { range, sum } from '../../src/math/lists.js';
import { faultsOf } from '../../src/report/run/faults.js';
import { HistoryRecorder } from '../../src/report/run/recorder.js';
import { sparklineOf } from '../../src/report/run/terminal-summary.js';
import { toNetwork } from '../../src/scenario/schema/network.js';
import { playWithEvents } from '../support/runs.js';

function historyOf(events, result, network = toNetwork(result.scenario.network)) {
  const recorder = new HistoryRecorder(network, 0.001);
  for (const event of events) recorder.record(event);
  return recorder.finish(result);
}

function recorded(scenario) {
  const { result, events } = playWithEvents(scenario);
  return { result, history: historyOf(events, result) };
}

test('totals agree with the Result on a backhaul that loses, duplicates and is cut', () => {
  const { result, history } = recorded({
    backhaul: { latency: { uniform: ['5 ms', '35 ms'] }, loss: '20 %', duplication: '30 %' },
    script: [
      { at: '60 ms', cut: [0, 1] },
      { at: '120 ms', heal: [0, 1] },
    ],
  });
  const total = (count) => sum(history.traffic.map((kind) => kind[count]));
  expect(result.signalling).toMatchObject({
    messages: total('packets'),
    retransmissions: total('repeats'),
    lost: total('lost'),
    bytes: total('bytes'),
    dualScalars: total('scalars'),
  });
  expect(Math.min(total('repeats'), total('lost'))).toBeGreaterThan(0);
  const spentMs = history.time.map(({ msByState }) => sum(Object.values(msByState)));
  expect(spentMs).toEqual(Array(2).fill(expect.closeTo(result.finishedAtMs, 6)));
});

test('retransmitting lasts from a loss to the arrival of its repeat', () => {
  // The duals leave at 1 ms, are lost at 2 ms, leave again at 21 ms and arrive at 26 ms.
  const { result, history } = recorded({
    backhaul: { latency: '5 ms', retransmitAfter: '20 ms' },
    script: [
      { at: '2 ms', cut: [0, 1] },
      { at: '3 ms', heal: [0, 1] },
    ],
  });
  const spent = {
    retransmittingMs: expect.closeTo(24, 6),
    msByState: { solving: expect.closeTo(result.rounds + 1, 6) },
  };
  expect(history.time).toMatchObject([spent, spent]);
});

test('nobody waits for a repeat from a station that crashed', () => {
  const { history } = recorded({
    script: [
      { at: '3 ms', crash: 1 },
      { at: '50 ms', restart: 1 },
    ],
  });
  expect(history.time[0].retransmittingMs).toBe(0);
  expect(history.time[1].msByState.down).toBeCloseTo(47, 6);
});

test('copies of a level disagree only when stations step at different times', () => {
  const widestDb = (latency) =>
    Math.max(...recorded({ backhaul: { latency } }).history.levels.disagreement.map(({ apartDb }) => apartDb));
  expect(widestDb('5 ms')).toBe(0);
  expect(widestDb({ uniform: ['5 ms', '35 ms'] })).toBeGreaterThan(1);
});

test('a long run is thinned, but keeps its totals, every link, a brief shortfall and a long state', () => {
  const steps = 50_000;
  function* events() {
    for (const step of range(steps)) {
      const atNs = step * 1e6;
      const [from, to] = step % 2 ? [1, 0] : [0, 1];
      const isDown = step >= 20_000 && step < 30_000;
      if (!isDown || step === 20_000)
        yield { atNs, type: 'state', station: 0, state: isDown ? 'down' : step % 2 ? 'exchanging' : 'solving' };
      yield { atNs, type: 'send', id: step, from, to, kind: 'novel', round: step, attempt: 0, scalars: 2, bytes: 10 };
      yield { atNs, type: step % 10 ? 'deliver' : 'drop', id: step, from, to, cause: 'loss' };
      yield { atNs, type: 'measure', sumPowerW: 1, marginsDb: [step === 33_333 ? -7 : 1, 1], rates: [1, 1] };
    }
  }
  const history = historyOf(events(), { finishedAtMs: steps }, { cells: 2, cellOfUser: [0, 1] });
  expect(JSON.stringify(history).length).toBeLessThan(1.5e6);
  expect(history.traffic).toEqual([
    { kind: 'novel', packets: steps, repeats: 0, lost: steps / 10, scalars: 2 * steps, bytes: 10 * steps },
  ]);
  expect(history.time[0].msByState).toEqual({ solving: 20_000, exchanging: 20_000, down: 10_000 });
  expect(history.states[0]).toContainEqual({ state: 'down', count: 1, fromMs: 20_000, toMs: 30_000 });
  const dips = history.air.filter(({ marginsDb }) => marginsDb[0] === -7);
  expect(dips.map(({ fromMs, toMs }) => fromMs <= 33_333 && toMs > 33_333)).toEqual([true]);

  const { fromMs, toMs } = history.sampled;
  const sample = history.packets.filter(({ sentMs }) => sentMs > fromMs && sentMs < toMs);
  expect(history.packets.length - sample.length).toBe(fromMs + 1 + steps - toMs);
  expect(sample.filter(({ from }) => from === 0).length / sample.length).toBeCloseTo(0.5, 1);
});

test('a fault lasts until it is undone, or to the end', () => {
  const { history } = recorded({
    script: [
      { at: '2 ms', cut: [0, 1] },
      { at: '9 ms', heal: [0, 1] },
      { at: '12 ms', set: { 'backhaul.loss': '1 %', backhaul: { loss: '5 %' } } },
      { at: '20 ms', crash: 1 },
    ],
  });
  expect(faultsOf(history.script, { endMs: 1e6 }, 2).map(({ tip }) => tip)).toEqual([
    'From 2 ms to 9 ms: cut 0↔1',
    'At 12 ms: backhaul.loss = 5 %',
    'From 20 ms on: station 1 down',
  ]);
});

test('the sparkline is even in time and in dB, and shows silence, but not for a user who is left out', () => {
  const at = (fromMs, sumPowerW, marginDb = 0) => ({ fromMs, sumPowerW, marginsDb: [0, marginDb] });
  expect(sparklineOf([at(0, 128), at(8.5, 8), at(16.5, 0.5, null), at(24.5, 1), at(32, 1)])).toBe(
    '████████▄▄▄▄▄▄▄▄········▁▁▁▁▁▁▁▁  1–128 W over 32 ms',
  );
  const leftOut = { ...at(16.5, 2, null), leftOut: [1] };
  expect(sparklineOf([at(0, 128), at(8.5, 8), leftOut, at(24.5, 1), at(32, 1)])).toBe(
    '████████▄▄▄▄▄▄▄▄▂▂▂▂▂▂▂▂▁▁▁▁▁▁▁▁  1–128 W over 32 ms',
  );
  expect(sparklineOf([at(1, 5)])).toBeNull();
  expect(sparklineOf([])).toBeNull();
});

test('prices are kept in dB, and a crash takes them away', () => {
  const { result, events } = playWithEvents({
    protocol: { scheme: 'pricing' },
    script: [{ at: '30 ms', crash: 1 }],
  });
  const { prices } = historyOf(events, result);
  const first = events.find(({ type, station }) => type === 'prices' && station === 1);
  expect(prices[1][0]).toMatchObject({
    fromMs: first.atNs / 1e6,
    pricesDb: first.prices.map((price) => expect.closeTo(10 * Math.log10(price), 2)),
  });
  expect(prices[1].at(-1)).toMatchObject({ fromMs: 30, pricesDb: null });
});

test('the prices of 57 cells stay few, and end at their last values', () => {
  const network = { cells: 57, cellOfUser: range(456).map((user) => Math.floor(user / 8)) };
  const events = range(1000).flatMap((round) =>
    range(57).map((station) => ({ type: 'prices', atNs: round * 1e6, station, prices: Array(8).fill(round + 1) })),
  );
  const { prices, grainMs } = historyOf(events, { fingerprint: '', finishedAtMs: 1000 }, network);
  expect(8 * prices.flat().length).toBeLessThanOrEqual(20_000);
  expect(grainMs.prices).toBeGreaterThan(0);
  expect(prices.map((spans) => spans.at(-1).pricesDb)).toEqual(Array(57).fill(Array(8).fill(30)));
});
