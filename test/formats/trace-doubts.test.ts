import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { storeOf } from '../../src/playground/bundled-files.js';
import { loadScenario, prepare, prepareFrom } from '../../src/scenario/files/load.js';
import { delaysIn } from '../support/channel-files.js';
import { complaint, scenarioWith } from '../support/scenarios.js';

const inMs = (delaysNs) => delaysNs.map((ns) => ns && ns / 1e6);
const read = (content, keys = {}) => inMs(delaysIn(Buffer.from(content), 't.txt', keys));
const PING = 'PING a (192.0.2.7) 56(84) bytes of data.\n';
const reply = (ms) => `64 bytes from 192.0.2.7: icmp_seq=1 ttl=58 time=${ms} ms\n`;
const HOSTS = 'seq,host,rtt\n1,a,4\n1,b,40\n2,b,60\n3,a,6\n3,b,80\n4,a,8';
const TWPING = `--- twping statistics from [a]:1 to [b]:2 ---
seq_no=0   fwd_delay=1.0e+00 ms bck_delay=3.0e+00 ms delay=4.0e+00 ms proc_delay=1.0e-02 ms (sync, err=0.1 ms)
seq_no=1   *LOST*
seq_no=2   fwd_delay=2.0e+00 ms bck_delay=4.0e+00 ms delay=6.0e+00 ms proc_delay=1.0e-02 ms (sync, err=0.1 ms)`;
const MTR = 'x 0 1\nh 0 10.0.0.1\np 0 900 1\nx 1 2\nh 1 b\np 1 4000 2\nx 2 3\nh 2 b\np 2 1 3\nx 1 4\nx 1 5\np 1 6000 5';

test.each([
  ...['n/a', 'inf', '-1', '*', 'null', 'Request timed out.'].map((mark) => `n,rtt\n1,4\n2,${mark}\n3,6`),
  'rtt_ms,status\n4,OK\n1000,DestinationHostUnreachable\n6,OK',
  ...['2-way delay (ms)', 'RTD (ms)'].map((heading) => `n,${heading}\n1,4\n2,lost\n3,6`),
  'rtt_ms,note\n4,\n2500,timeout\n6,',
  'rtt_ms,success\n4,1\n0,0\n6,1',
  'rtt_ms,lost\n4,False\n4,True\n6,False',
  'rtt_ms,error\n4,\n3000,i/o timeout\n6,',
  'ResponseTime,StatusCode\n4,0\n0,11010\n6,0',
  'ping_latency_ms,packet_loss_pct\n4,0\n0,100\n6,0',
  'rtt,rtt_var,latency_jitter\n4,1,1\n,,1\n6,1,1',
  'rtt_ms,delay_ms\n5,2\nlost,lost\n7,3',
  'icmp_seq,ttl,time\n1,58,4\n2,,\n3,58,6',
  'n,rtt\n1,4\nn,rtt\n2,lost\n3,6\n-----',
  '| n | rtt |\n|---|---|\n| 1 | 4 |\n| 2 | - |\n| 3 | 6 |',
  PING + reply(4) + PING + PING + reply(6),
  TWPING,
  MTR,
  'Reply from a (192.0.2.7) on port 80 TCP_conn=1 time=4.0 ms\nNo reply from a (192.0.2.7) on port 80 TCP_conn=1\nReply from a (192.0.2.7) on port 80 TCP_conn=1 time=6.0 ms',
  'Probing a:80/tcp - Port is open - time=4ms\nProbing a:80/tcp - Socket is not connected (10057) - time=2001ms\nProbing a:80/tcp - Port is open - time=6ms',
  `  SEQ HOST        SIZE TTL TIME       STATUS
    0 192.0.2.7     56  57 4ms
    1 192.0.2.1     84  64 990ms12us  host unreachable
    2 192.0.2.7     56  57 5ms1000us
    sent=3 received=2 packet-loss=33% min-rtt=4ms avg-rtt=5ms max-rtt=6ms`,
  `Source  Destination  IPV4Address  IPV6Address  Bytes  Time(ms)
------  -----------  -----------  -----------  -----  --------
PC      b            192.0.2.7                 32     4
Test-Connection : Testing connection to computer 'b' failed: Error due to lack of resources
At line:1 char:1
    + FullyQualifiedErrorId : TestConnectionException

PC      b            192.0.2.7                 32     6`,
])('%j is read, also gzipped', (text) => {
  expect(read(text)).toEqual([2, null, 3]);
  expect(read(gzipSync(text))).toEqual([2, null, 3]);
});

test.each([
  ['1700000000,4\n1700000001,6', /column.* 0 for .* 1 for "4"/, { column: 1 }, [4, 6]],
  ['delay_ms,count\n5,9\n10,70\n15,8\n20,2\n25,1', /histogram.*column/, { column: 0 }, [5, 10, 15, 20, 25]],
  ['cdf,delay_ms\n0.1,4\n0.5,6\n0.9,7\n0.99,9\n1,15', /CDF.*column/, { column: 1 }, [4, 6, 7, 9, 15]],
  ['a 4\nb 6', /column/, { column: 1 }, [4, 6]],
  ['who,value\na,4\na,6', /column.*"who" or "value"/, { column: 'value' }, [4, 6]],
  ['rtt,queue_delay\n4,1\n6,1', /"rtt" or "queue_delay".*column/, { column: 'rtt' }, [2, 3]],
  ['delay\n0.004\n0.006', /unit/, { unit: 's' }, [4, 6]],
  ['n,rtt\n1,4000\n2,6000', /unit/, { unit: 'us' }, [2, 3]],
  ['ttl,latency\n58,4\n58,6', /roundTrip/, { roundTrip: true }, [2, 3]],
  [HOSTS, /where.*"a" or "b"/, { where: { host: 'a' } }, [2, null, 3, 4]],
  ['seq,ip,rtt\n1,a,4\n2,a,4\n3,b,9\n4,a,6', /where/, { where: { ip: 'a' } }, [2, 2, 3]],
  ['k,delay\nx,1\ny,9\nx,2\ny,8\nx,1\ny,9', /where/, { where: { k: ['x', 'y'] } }, [1, 9, 2, 8, 1, 9]],
  ['a : 2.0 4.0\nb : 6.0 -', /where/, { where: { host: 'b' } }, [3, null]],
])('%j is refused until a key settles it', (text, message, keys, delays) => {
  expect(complaint(() => read(text))).toMatch(message);
  expect(read(text, keys)).toEqual(delays);
});

test('a loss on the first line is no heading', () => expect(read('failed\n4\nfailed')).toEqual([null, 4, null]));

test('rows in the order of arrival show their gaps', () =>
  expect(read('seq,rtt\n1,2\n3,6\n2,4\n5,8')).toEqual([1, 2, 3, null, 4]));

test('keys override what a file suggests', () => {
  expect(read('rtt_ms\n4\n6', { unit: 'us', roundTrip: false })).toEqual([0.004, 0.006]);
  expect(read(reply(4), { roundTrip: false })).toEqual([4]);
  expect(read(TWPING, { column: 'fwd_delay' })).toEqual([1, null, 2]);
  expect(read(MTR, { where: { hop: 0 } })).toEqual([0.45]);
});

test.each([
  ['n,rtt\n1,4\nend of test', {}, /lost packet or a remark/],
  ['# delays of the night in microseconds\nn,delay\n1,400', {}, /Add unit/],
  ['Probing a:80/tcp - Port is open - time=4ms\nopen - time=6ms', {}, /no whole line/],
  ['rtt\n31\n0\n45', {}, /may stand for a loss/],
  ['rtt\n31\n9999\n45', {}, /may stand for a loss/],
  ['rtt,status\n4,1\n9,2', {}, /may or may not mean a loss/],
  [HOSTS, { column: 3 }, /no column 3.*"rtt", or an index from 0 to 2/],
  [HOSTS, { where: { host: 'c' } }, /no row has "c".*"a" or "b"/],
  [reply(4), { unit: 's' }, /log of ping, to which unit does not apply/],
  ['[\n{"rtt": 4}\n]', {}, /this is JSON/],
  [`${PING}4 packets transmitted, 4 received`, {}, /no times of single packets/],
])('%j with %j is refused', (text, keys, message) => expect(complaint(() => read(text, keys))).toMatch(message));

test('gzip that is cut off, or inflates past the limit, is refused', () => {
  expect(complaint(() => read(gzipSync('4\n6').subarray(0, 15)))).toMatch(/gzip file is damaged/);
  const member = gzipSync(Buffer.alloc(2 ** 20, '4\n'));
  expect(complaint(() => read(Buffer.concat(Array(65).fill(member))))).toMatch(/limit of 64 MiB/);
});

test('one file is read in two ways, in a stored scenario and in the playground', () => {
  const latency = (host) => ({ trace: '/t.csv', where: { host } });
  const backhaul = { latency: latency('a'), links: [{ from: 1, to: 0, latency: latency('b') }] };
  const bytes = Buffer.from(HOSTS);
  const { scenario } = prepareFrom({ ...scenarioWith(), backhaul }, () => bytes);
  const { links } = prepareFrom(JSON.parse(JSON.stringify(scenario)), () => bytes).settings.backhaul;
  const store = storeOf({ channels: [], modules: [], traces: [['t.csv', HOSTS]] });
  const expected = [
    [2, null, 3, 4],
    [20, 30, 40],
  ];
  expect([links[0][1], links[1][0]].map((link) => inMs(link.latency.delaysNs))).toEqual(expected);
  expect(['a', 'b'].map((host) => inMs(store.trace('t.csv', latency(host)).delaysNs))).toEqual(expected);
});

// The clock counts whole nanoseconds.
const near = (ms) => ms && expect.closeTo(ms, 5);
const wild = `${process.env.COBEAM_SAMPLES}/wild`;
test.skipIf(!existsSync(wild))('the logs of public tools give their delays, or the refusal that is due', () => {
  const names = readdirSync(wild).filter((name) => readFileSync(`${wild}/${name}/scenario.yaml`).includes('trace:'));
  expect(names.length).toBeGreaterThan(0);
  for (const name of names) {
    const { delaysMs, refused, orRefused } = JSON.parse(readFileSync(`${wild}/${name}/expected.json`, 'utf8'));
    let outcome;
    try {
      outcome = inMs(
        prepare(loadScenario(`${wild}/${name}/scenario.yaml`)).settings.backhaul.links[0][1].latency.delaysNs,
      );
    } catch (error) {
      outcome = error.message.replaceAll(`${wild}/${name}`, '');
    }
    const isRefused = refused || (orRefused && typeof outcome === 'string');
    const due = [expect.stringMatching(refused ?? orRefused ?? ''), delaysMs?.map(near)][isRefused ? 0 : 1];
    expect.soft(outcome, name).toEqual(due);
  }
});
