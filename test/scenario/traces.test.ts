import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { filesOf, parseScenario, prepare, prepareFrom } from '../../src/scenario/files/load.js';
import { readTrace } from '../../src/scenario/traces/trace.js';
import { complaint, NETWORK, scenarioWith } from './stories.js';

const directory = fileURLToPath(new URL('../fixtures/traces/', import.meta.url));
const inMs = (delaysNs) => delaysNs.map((ns) => ns && ns / 1e6);
const read = (...lines) => inMs(readTrace(Buffer.from(lines.join('\n')), 't.txt'));
const reply = (sequence, ms) => `64 bytes from 192.0.2.7: icmp_seq=${sequence} ttl=58 time=${ms} ms`;
const LINUX = 'PING peer (192.0.2.7) 56(84) bytes of data.';
const MACOS = 'PING peer (192.0.2.7): 56 data bytes';

test('Linux ping with a gap, a duplicate and a late reply is halved, in the order of sending', () => {
  const { settings } = prepare(parseScenario(`${NETWORK}backhaul: { latency: { trace: ping.txt } }`, { directory }));
  expect(inMs(settings.backhaul.links[0][1].latency.delaysNs)).toEqual([10.2, 11, null, 15.8, 570, 9.9]);
});

test('the summary reveals losses at both ends, but not around an excerpt', () => {
  expect(read(LINUX, reply(3, 8), '5 packets transmitted, 1 received')).toEqual([null, null, 4, null, null]);
  expect(read(MACOS, reply(1, 8), '3 packets transmitted, 1 packets received')).toEqual([null, 4, null]);
  expect(read(reply(98, 8), reply(100, 6), '100 packets transmitted, 99 received')).toEqual([4, null, 3]);
});

test('with -D and -O, a packet is lost once, and not at all if its reply comes late', () => {
  const lines = [
    'no answer yet for icmp_seq=1',
    'no answer yet for icmp_seq=2',
    reply(1, 2400),
    'From 192.0.2.1 icmp_seq=2 Destination Host Unreachable',
    reply(3, 8),
    'no answer yet for icmp_seq=4',
  ];
  expect(read(LINUX, ...lines.map((line) => `[1700000000.123456] ${line}`))).toEqual([1200, null, 4, null]);
});

test('macOS reports one loss in several lines', () => {
  const loss = [
    'ping: sendto: No route to host',
    'Request timeout for icmp_seq 1',
    '92 bytes from 192.0.2.1: Destination Host Unreachable',
    'Vr HL TOS  Len   ID Flg  off TTL Pro  cks      Src      Dst',
  ];
  expect(read(MACOS, reply(0, '8.500'), ...loss, reply(2, 6))).toEqual([4.25, null, 3]);
});

test.each(['utf8', 'utf16le'])('Windows ping is read in %s', (encoding) => {
  const text = [
    '\ufeff',
    'Pinging peer [192.0.2.7] with 32 bytes of data:',
    'Reply from 192.0.2.7: bytes=32 time=21ms TTL=58',
    'Request timed out.',
    'Reply from 192.0.2.1: Destination host unreachable.',
    'PING: transmit failed. General failure.',
    'Reply from 192.0.2.7: bytes=32 time<1ms TTL=58',
    'Ping statistics for 192.0.2.7:',
    '    Packets: Sent = 5, Received = 3, Lost = 2 (40% loss),',
    '    Minimum = 0ms, Maximum = 21ms, Average = 10ms',
  ].join('\r\n');
  expect(inMs(readTrace(Buffer.from(text, encoding), 't.txt'))).toEqual([10.5, null, null, null, 0.25]);
});

test('sequence numbers wrap around, and a second run follows the first', () => {
  expect(read(reply(65534, 2), reply(0, 6), reply(65535, 4), reply(2, 8))).toEqual([1, 2, 3, null, 4]);
  expect(read(LINUX, reply(1, 2), LINUX, reply(2, 4))).toEqual([1, null, 2]);
});

test('a column has units or milliseconds, and marks its losses', () => {
  expect(read('# night', 'lost', '12.5', '300 us', '', 'NaN', '-', '1e1')).toEqual([null, 12.5, 0.3, null, null, 10]);
  expect(read('delay_us', '1500', '2 ms')).toEqual([1.5, 2]);
});

test.each([
  [['5', '', '-3'], 't.txt:3: cannot read "-3". Write one time to a line'],
  [['1,5'], 't.txt:1: cannot read'],
  [[LINUX, reply(1, 2), '64 bytes from 192.0.2.7: icmp_seq=2 ttl=5'], 't.txt:3: cannot read'],
  [[LINUX, '4 packets transmitted, 0 received'], 't.txt: no packet arrives'],
  [[], 't.txt: no packet arrives'],
])('the trace %j is refused', (lines, message) => {
  expect(complaint(() => read(...lines))).toContain(message);
});

test('a missing trace is named, with the line that asked for it', () => {
  const text = `${NETWORK}script:\n  - at: 1 ms\n    set:\n      backhaul.latency: { trace: none.txt }`;
  expect(complaint(() => parseScenario(text))).toMatch(
    /^scenario:5: script\[0\].set.backhaul.latency.trace: .*none.txt/,
  );
});

test('a scenario is prepared elsewhere from the bytes of its files', () => {
  const text = `${NETWORK}script: [{ at: 1 ms, set: { protocol.solveTime: [1 ms, { trace: ping.txt }] } }]`;
  const scenario = parseScenario(text, { directory });
  expect(filesOf(scenario)).toEqual([`${directory}ping.txt`]);

  const travelled = JSON.parse(JSON.stringify(scenario).replace(directory, '/elsewhere/'));
  const files = { '/elsewhere/ping.txt': new Uint8Array(readFileSync(`${directory}ping.txt`)) };
  const prepared = prepareFrom(travelled, (path) => files[path]);
  expect(prepared.settings.script[0].conditions).toEqual(prepare(scenario).settings.script[0].conditions);
  expect(prepare(prepared.scenario).settings).toBe(prepared.settings);
});

test('so is one with a channel file', () => {
  const network = { cells: 1, groups: 1, users: 1, antennas: 2 };
  const scenario = { ...scenarioWith(), network, channel: { model: 'file', path: '/elsewhere/h.json' } };
  expect(filesOf(scenario)).toEqual(['/elsewhere/h.json']);
  const { settings } = prepareFrom(scenario, () => new TextEncoder().encode('{"re":[[[1,2]]],"im":[[[0,0]]]}'));
  expect([...settings.channel.realizations[0][0].re]).toEqual([1, 2]);
});
