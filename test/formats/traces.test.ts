import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { parseScenario, prepare, prepareFrom } from '../../src/scenario/files/load.js';
import { filesOf } from '../../src/scenario/scenario.js';
import { delaysIn } from '../support/channel-files.js';
import { complaint, NETWORK, scenarioWith } from '../support/scenarios.js';
import { SAVED_AS } from '../support/text-forms.js';

const directory = fileURLToPath(new URL('../fixtures/traces/', import.meta.url));
const inMs = (delaysNs) => delaysNs.map((ns) => ns && ns / 1e6);
const read = (...lines) => inMs(delaysIn(Buffer.from(lines.join('\n')), 't.txt'));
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
  expect(inMs(delaysIn(Buffer.from(text, encoding), 't.txt'))).toEqual([10.5, null, null, null, 0.25]);
});

test('sequence numbers wrap around, and a second run follows the first', () => {
  expect(read(reply(65534, 2), reply(0, 6), reply(65535, 4), reply(2, 8))).toEqual([1, 2, 3, null, 4]);
  expect(read(LINUX, reply(1, 2), LINUX, reply(2, 4))).toEqual([1, null, 2]);
});

test('a column has units or milliseconds, and marks its losses', () => {
  expect(read('# night', 'lost', '12.5', '300 us', '', 'NaN', '-', '1e1')).toEqual([null, 12.5, 0.3, null, null, 10]);
  expect(read('delay_us', '1500', '2 ms')).toEqual([1.5, 2]);
});

test.each(Object.keys(SAVED_AS))('both kinds of trace are read in %s', (form) => {
  const saved = (text) => inMs(delaysIn(SAVED_AS[form](text), 't.txt'));
  expect(saved(readFileSync(`${directory}ping.txt`, 'utf8'))).toEqual([10.2, 11, null, 15.8, 570, 9.9]);
  expect(saved('Delay (µs)\n1500\nlost\n20 µs\n')).toEqual([1.5, null, 0.02]);
});

test.skipIf(!process.env.COBEAM_SAMPLES)('the sample of ping gives its delays', () => {
  const bytes = readFileSync(`${process.env.COBEAM_SAMPLES}/made/ping.txt`);
  expect(inMs(delaysIn(bytes, 'ping.txt'))).toEqual([10.2, 11, null, 15.8, 570, 9.9]);
});

test.each([
  'DELAY_US/1500/LOST/2000',
  'delayUs/1500/timeout/2 MS',
  'Delay (seconds)/0.0015/NA/2e-3',
  'Night run 3, 2024//delay_us/1500/-/2000',
  'Delays in microseconds/delay/1500/-/2000',
  'delay/(us)/1500/-/2000',
  '# delay_us/1500/nan/2000',
  'sep=;/delay;/1,5;/lost;/2;/;',
  'delay_ms/1,5/lost/2',
  '1,5 ms/lost/2 ms',
  '"delay_ms"/"1.5"/"lost"/"2"',
  'delay_ms,/1.5,/lost,/2,',
  'seq,time_s,Latency [us],note/1,0.1,1500,a/2,0.2,lost,"b, c"/3,0.3,2000,',
  'n;delay/1;1,5/2;lost/3;2',
  'n delay/1 1.5/2 lost/3 2',
  '\x1b[32m1.5\x1b[0m/lost/2',
])('the column %j is read', (text) => {
  expect(read(...text.split('/'))).toEqual([1.5, null, 2]);
});

test.each([
  [['delay', '5', '#N/A', '6'], 't.txt:3: cannot read "#N/A"'],
  [['delay_us', 'pending', '6'], 't.txt:2: cannot read'],
  [['about 5', '6'], 't.txt:1: cannot read'],
  [['delay', '1,234', '950'], 'may mark decimals or thousands'],
  [['delay', '1.234', '9,5'], 'may mark decimals or thousands'],
  [['seq', '1', '2'], 'holds no delays'],
  [['1,12', '2,15'], 'may part two columns'],
  [['1;12', '2;15'], 'Add column beside trace'],
  [['a,b', '1,12'], 'delay or latency in its name'],
  [['n,delay', '1,12,5'], 't.txt:2: cannot read'],
  [[LINUX, reply(1, 2), '99999999999 packets transmitted, 1 received'], 'limit is 2000000 packets'],
  [[reply(1, '9'.repeat(400))], 'No round trip is this long'],
  [['1'.repeat(1_000_001)], 'limit is 1000000 characters'],
  [['\n'.repeat(2_000_001)], 'limit is 2000000 lines'],
  [['5', '', '-3'], 't.txt:3: cannot read "-3". Write one time to a line'],
  [['1,5'], 't.txt:1: cannot read'],
  [[LINUX, reply(1, 2), '64 bytes from 192.0.2.7: icmp_seq=2 ttl=5'], 't.txt:3: cannot read'],
  [[LINUX, '4 packets transmitted, 0 received'], 't.txt: no packet arrives'],
  [[], 't.txt: this file is empty'],
])('faulty trace %# is refused', (lines, message) => {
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
