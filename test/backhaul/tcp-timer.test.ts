import { expect, test } from 'vitest';
import { bench, constant, independent, mesh, MS, range, trace } from './bench.js';

const tcp = (minMs = 1000, latencyMs = 50) => ({
  retransmitAfterNs: { tcpMinNs: minMs * MS },
  latency: constant(latencyMs),
});
const repeatsMs = (net) => net.repeats().map(({ atMs }) => atMs);
const lose = (net, ...packets) => packets.forEach((packet) => net.backhaul.delayPacket(0, 1, packet, Infinity));

/** Sends at these times, loses the packets at these places, and gives the times of the repeats. */
function repeatsOf(link, sendsMs, lost, prepare) {
  const net = bench(link);
  lose(net, ...lost);
  prepare?.(net);
  for (const ms of sendsMs) net.at(ms, () => net.send());
  net.run();
  return repeatsMs(net);
}

test('the timeout starts at 1 s whatever the floor, and doubles up to 60 s', () => {
  const net = bench({ ...tcp(200), loss: independent(1) });
  net.send();
  net.run(200_000);
  expect(repeatsMs(net)).toEqual([1, 3, 7, 15, 31, 63, 123, 183].map((s) => 1000 * s));
});

test.each([
  [0, 300],
  [200, 300],
  [1000, 1000],
])('after one sample of 100 ms and with a floor of %d ms, the timeout is %d ms', (minMs, timeoutMs) => {
  expect(repeatsOf(tcp(minMs), [0, 500], [1, 2])).toEqual([500 + timeoutMs, 500 + 3 * timeoutMs]);
});

test('a second sample updates the variation before the mean', () => {
  // Samples of 100 and 180 ms: RTTVAR = 3/4 · 50 + 80/4 = 57.5 and SRTT = 110.
  const late = (net) => net.backhaul.delayPacket(0, 1, 1, 80 * MS);
  expect(repeatsOf(tcp(0), [0, 500, 1000], [2], late)).toEqual([1000 + 110 + 4 * 57.5]);
});

test('a repeated message gives no sample, and the back-off lasts until one that does', () => {
  expect(repeatsOf(tcp(0), [0, 2000, 5000, 6000], [0, 2, 5])).toEqual([1000, 2000 + 2000, 6000 + 300]);
});

test('after a timeout, the next message goes again as soon as the first is acknowledged', () => {
  expect(repeatsOf(tcp(), [0, 10], [0, 1])).toEqual([1000, 1100]);
});

test('ten messages lost in a short cut all arrive within four round trips of one timeout', () => {
  const net = bench(tcp(200, 5));
  net.send();
  net.at(100, () => net.backhaul.setCut(0, 1, true));
  for (const at of range(10)) net.at(101 + at, () => net.send());
  net.at(120, () => net.backhaul.setCut(0, 1, false));
  net.run();
  // The timeout is at 101 + 200 ms, and the window is 1, 2, 4 and then 5.
  expect(net.arrivalsMs()).toEqual([5, 306, 316, 316, 326, 326, 326, 326, 336, 336, 336]);
});

/** How many repeats go at each time, if a burst and then the packets at the places `alsoLost` are lost. */
function flightsOf(burst, alsoLost = []) {
  const timesMs = repeatsOf(tcp(), Array(burst).fill(0), [...range(burst), ...alsoLost]);
  return [...new Set(timesMs)].map((ms) => [ms, timesMs.filter((other) => other === ms).length]);
}
const eachRoundTrip = (fromMs, counts) => counts.map((count, at) => [fromMs + 100 * at, count]);

test('the window doubles up to half of what was in flight, and then grows by one a round trip', () => {
  // With a threshold of 6, two of the third flight's four acknowledgements widen the window, and two count towards 7.
  expect(flightsOf(12)).toEqual(eachRoundTrip(1000, [1, 2, 4, 5]));
  expect(flightsOf(8)).toEqual(eachRoundTrip(1000, [1, 2, 4, 1]));
  // The second flight is lost too, so the threshold is 2, and the timeout of 2 s runs from the acknowledgement at 1100.
  expect(flightsOf(15, [16, 17])).toEqual([...eachRoundTrip(1000, [1, 2]), ...eachRoundTrip(3100, [1, 2, 3, 4, 4])]);
});

test('a second timeout of the same message keeps the threshold', () => {
  expect(flightsOf(16, [16])).toEqual([[1000, 1], ...eachRoundTrip(3000, [1, 2, 4, 8, 1])]);
});

test('a later acknowledgement makes up for a lost one', () => {
  expect(repeatsOf(tcp(), [0, 10], [], (net) => net.backhaul.delayPacket(1, 0, 0, Infinity))).toEqual([]);
});

test('the repeat that fills a gap acknowledges all up to the next gap', () => {
  const net = bench(tcp());
  lose(net, 0, 3);
  net.send(5);
  net.run();
  // Without selective acknowledgements, the sender cannot know that message 4 has arrived.
  expect(net.repeats().map(({ messageId, atMs }) => [messageId, atMs])).toEqual([
    [0, 1000],
    [3, 1100],
    [4, 1100],
  ]);
});

test.each([true, false])('every message arrives despite heavy loss and duplicates (ordered: %s)', (ordered) => {
  const net = bench({ ...tcp(200), latency: trace(5, 40, 12), loss: independent(0.3), duplication: 0.2, ordered });
  for (const at of range(200)) net.at(30 * at, () => net.send());
  net.run();
  expect(new Set(net.delivered.filter(({ message }) => message).map(({ messageId }) => messageId)).size).toBe(200);
  expect(net.clock.nextAtNs()).toBe(Infinity);
});

test('acknowledgements of later messages do not put a repeat off', () => {
  expect(repeatsOf(tcp(), [0, 300, 600], [0])).toEqual([1000]);
});

test('an acknowledgement of nothing new gives no sample', () => {
  // A sample of 500 ms would raise the timeout to 1500 ms.
  expect(repeatsOf(tcp(1000, 250), [0, 10], [0])).toEqual([1000]);
});

test('a change to auto in the midst of recovery repeats each message once', () => {
  const change = (net) => net.at(1020, () => net.backhaul.reconfigure(mesh({ retransmitAfterNs: 'auto' })));
  expect(repeatsOf(tcp(), [0, 0, 0, 0], range(4), change).length).toBe(4);
});

test.each([
  ['auto', [1000, 1000]],
  ['never', []],
])('a change to %s takes over all that is outstanding', (retransmitAfterNs, expected) => {
  const change = (net) => net.at(20, () => net.backhaul.reconfigure(mesh({ retransmitAfterNs })));
  expect(repeatsOf(tcp(), [0, 10], [0, 1], change)).toEqual(expected);
});

test('a crash stops the timer', () => {
  expect(repeatsOf(tcp(), [0], [0], (net) => net.at(20, () => net.backhaul.setDown(0, true)))).toEqual([]);
});

test('a message that waits its turn can still come, unless the way back is cut', () => {
  const net = bench(tcp());
  lose(net, 0, 1);
  net.send(2);
  net.run(1060);
  expect(net.backhaul.undelivered()).toMatchObject([{ obstacle: null }]);
  net.backhaul.setCut(1, 0, true);
  expect(net.backhaul.undelivered()).toMatchObject([{ obstacle: 'cut' }]);
});
