import { expect, test } from 'vitest';
import { parseScenario } from '../../src/index.js';
import { randomStreams } from '../../src/kernel/random.js';
import { quantize, roundingStepOf } from '../../src/math/quantizer.js';
import { chart, playModule, stationsOf } from '../support/charts.js';
import { SMALL } from '../support/runs.js';

const random = randomStreams(1, 0)('numbers');
const NUMBERS = Array.from({ length: 2000 }, () => (random() - 0.5) * 10 ** (88 * random() - 50));
const round = (values, bits, direction?) => values.map((value) => quantize(value, roundingStepOf(bits), direction));

test('23 bits are single precision, with its ties and its gradual underflow', () => {
  const numbers = [...NUMBERS, 0, 1 + 2 ** -24, -1 - 2 ** -24, 1 + 3 * 2 ** -24, 2 ** -150, 5e-324, Infinity];
  expect(round(numbers, 23)).toEqual(numbers.map(Math.fround));
});

test.each([1, 4, 52])('with %i bits, up and down enclose a number, and rounding again changes nothing', (bits) => {
  const [down, up] = ['down', 'up'].map((direction) => round(NUMBERS, bits, direction));
  const widest = (value) => Math.max(Math.abs(value), 2 ** -126) * 2 ** -bits;
  const encloses = (value, at) => down[at] <= value && value <= up[at] && up[at] - down[at] <= widest(value);
  expect(NUMBERS.filter((value, at) => !encloses(value, at))).toEqual([]);
  expect(round(up, bits, 'down')).toEqual(up);
});

test('an overflow gives the largest number', () => {
  expect(round([1e39, -Number.MAX_VALUE], 2)).toEqual([1.75 * 2 ** 127, -1.75 * 2 ** 127]);
});

test("a protocol of one's own gets back what its peer gets, with only the values rounded", () => {
  const entry = `() => station.cell === 0 && note(station.send(1, { type: 'm', values: [1.1, -100], free: 1.1 }))`;
  const { notes, events } = playModule(
    chart(
      `states: { a: { entry: ${entry}, on: { m: { actions: ({ event }) => note(event) } }, after: { 9: 'done' } }, done: {} }`,
    ),
    { backhaul: { quantizeBits: 2 } },
  );
  const message = { type: 'm', from: 0, values: [1, -96], free: 1.1 };
  expect(notes).toEqual([message, message]);
  expect(events.find(({ kind }) => kind === 'm').bytes).toBe(40 + 3);
});

test('it can round ahead of sending', () => {
  const [station] = stationsOf({ backhaul: { quantizeBits: 2 } });
  expect(station.quantize(Float64Array.of(1.1, -1.1), 'up')).toEqual([1.25, -1]);
  expect(() => station.quantize([1], 'ceil')).toThrow('Give one of nearest, up, down');
  expect(() => station.quantize(1)).toThrow('quantize: values is 1');
  expect(stationsOf({})[0].quantize([1.1])).toEqual([1.1]);
});

test.each([
  ...[0, 53, 2.5, 'few'].map((quantizeBits) => [{ backhaul: { quantizeBits } }, /quantizeBits.*from 1 to 52/]),
  [{ backhaul: { links: [{ between: [0, 1], quantizeBits: 4 }] } }, /quantizeBits.*cannot differ by link/],
  [{ script: [{ at: '1 ms', set: { 'backhaul.quantizeBits': 4 } }] }, /quantizeBits.*cannot change during a run/],
  [{ script: [{ at: '1 ms', set: { backhaul: { quantizeBits: 4 } } }] }, /quantizeBits.*cannot change during a run/],
])('%j is refused', (sections, message) => {
  expect(() => parseScenario({ network: SMALL, ...sections })).toThrow(message);
});
