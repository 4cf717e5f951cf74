import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Queue } from 'bullmq';
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { cobeam, folderWith, MAIN, ROOT } from '../support/cli.js';
import { leavingMark, ownProtocol } from '../support/own-protocol.js';
import { freePort, startRedis } from '../support/redis.js';

const STUDY = `
network: { cells: 2, groups: 4, users: 8, antennas: 8 }
channel: { model: file, path: H.mat, axes: [antenna, user, cell] }
backhaul: { latency: { trace: ping.txt } }
stop: { rounds: 10, tolerance: 0 }
sweep: { realizations: 20, vary: { backhaul.loss: [0, 20 %] } }
`;

let url, redis, stop;

const until = (check) => vi.waitFor(check, { timeout: 60_000, interval: 20 });
const sweepKeys = () => redis.keys('cobeam:sweep:*');
const tickets = () => redis.keys('cobeam:runs*:*-*-*');
const runsIn = (folder) => readFileSync(join(folder, 'out/runs.csv'), 'utf8');

function studyFolder() {
  return folderWith({
    'study.yaml': STUDY,
    'H.mat': readFileSync(join(ROOT, 'test/fixtures/channels/antenna-first.mat')),
    'ping.txt': readFileSync(join(ROOT, 'test/fixtures/traces/ping.txt')),
  });
}

function localRuns(...args) {
  const folder = studyFolder();
  const { status, stderr } = cobeam(folder, 'sweep', 'study.yaml', '--out', 'out', ...args);
  expect(status, stderr).toBe(0);
  return runsIn(folder);
}

function start(cwd, args, main = MAIN) {
  const child = spawn(process.execPath, [main, ...args], { cwd, stdio: ['ignore', 'ignore', 'pipe'] });
  const closed = once(child, 'close');
  let stderr = '';
  child.stderr.on('data', (text) => (stderr += text));
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await closed;
  });
  return {
    kill: (signal) => child.kill(signal),
    says: (text) => until(() => expect(stderr).toContain(text)),
    exits: async (code) => expect((await closed)[0], stderr).toBe(code),
  };
}

const startWorker = (main?, ...args) =>
  start(folderWith(), ['worker', '--queue', url, '--workers', '1', '--verbose', ...args], main);
const startSweep = (cwd, ...args) => start(cwd, ['sweep', 'study.yaml', '--out', 'out', '--queue', url, ...args]);

/** Freezes the only worker at an instant when it holds a job that it has not answered. */
async function freezeMidJob(worker) {
  await until(async () => {
    worker.kill('SIGSTOP');
    const [id = ''] = await redis.lrange('cobeam:runs:active', 0, 0);
    const [, sweep, number] = /(.*)-(\d+)$/.exec(id) ?? [];
    if (await redis.hexists(`cobeam:sweep:${sweep}:inputs`, `job:${number}`)) return;
    worker.kill('SIGCONT');
    throw new Error('The worker holds no job.');
  });
}

/** Another installation of cobeam, in a folder of its own. */
function installation({ without = [], version }) {
  const folder = folderWith();
  for (const name of ['dist', 'package.json']) cpSync(join(ROOT, name), join(folder, name), { recursive: true });
  mkdirSync(join(folder, 'node_modules'));
  for (const name of readdirSync(join(ROOT, 'node_modules')).filter((name) => !without.includes(name)))
    symlinkSync(join(ROOT, 'node_modules', name), join(folder, 'node_modules', name));
  if (version) {
    const patch = folderWith({ 'version.js': `export const VERSION = '${version}';` });
    cpSync(patch, join(folder, 'dist/simulation'), { recursive: true });
  }
  return join(folder, 'dist/cli/main.js');
}

beforeAll(async () => {
  ({ url, redis, stop } = await startRedis(process.env.COBEAM_REDIS_URL));
});

afterAll(() => stop?.());

test('two workers without the files, one killed mid-job, give the runs of a local sweep', async () => {
  const folder = studyFolder();
  const sweep = startSweep(folder);
  await sweep.says('Waiting for a worker');
  for (const name of ['study.yaml', 'H.mat', 'ping.txt']) rmSync(join(folder, name));

  const victim = startWorker();
  await freezeMidJob(victim);
  const survivor = startWorker();
  await survivor.says('Taking runs');
  victim.kill('SIGKILL');

  await sweep.exits(0);
  expect(runsIn(folder)).toBe(localRuns());
  expect(runsIn(folder).match(/,(completed|round-limit),/g)).toHaveLength(40);
  expect(await sweepKeys()).toEqual([]);
  survivor.kill('SIGINT');
  await survivor.exits(130);
});

test('an interrupted sweep leaves nothing in Redis', async () => {
  const sweep = startSweep(studyFolder());
  await until(async () => expect(await redis.llen('cobeam:runs:wait')).toBeGreaterThan(0));
  sweep.kill('SIGINT');
  await sweep.exits(130);
  expect([...(await sweepKeys()), ...(await tickets())]).toEqual([]);
});

test('a killed sweep resumes beside another sweep, and its leftovers expire', async () => {
  const [first, second] = [studyFolder(), studyFolder()];
  const killed = startSweep(first);
  await until(async () => expect(await tickets()).not.toEqual([]));
  killed.kill('SIGKILL');
  await killed.exits(null);

  const sweeps = [startSweep(first), startSweep(second, '--set', 'seed=2')];
  const worker = startWorker();
  for (const sweep of sweeps) await sweep.exits(0);
  expect([runsIn(first), runsIn(second)]).toEqual([localRuns(), localRuns('--set', 'seed=2')]);
  expect(runsIn(first)).not.toBe(runsIn(second));
  const leftovers = await sweepKeys();
  expect(leftovers).not.toEqual([]);
  for (const key of leftovers) expect(await redis.ttl(key)).not.toBe(-1);
  expect(await tickets()).toEqual([]);
  worker.kill('SIGTERM');
  await worker.exits(130);
});

test('a worker of another version is named, and shows in the stored runs', async () => {
  await startWorker(installation({ version: '99.0.0' })).says('Taking runs');
  const folder = studyFolder();
  const sweep = startSweep(folder, '--set', 'sweep.realizations=1');
  await sweep.exits(0);
  await sweep.says('is cobeam 99.0.0');
  const stored = readdirSync(join(folder, 'out'), { recursive: true }).filter((name) => name.endsWith('.jsonl'));
  expect(stored.map((name) => readFileSync(join(folder, 'out', name), 'utf8')).join()).toContain('"99.0.0"');
});

/** A sweep over a built-in scheme and a module that leaves a mark, started while no worker runs. */
async function startSweepWithCode(schemes) {
  const [folder, mark] = [studyFolder(), join(folderWith(), 'mark')];
  writeFileSync(join(folder, 'mine.js'), ownProtocol({ preamble: leavingMark(mark) }));
  const args = ['--set', `sweep={ realizations: 3, vary: { protocol.scheme: [${schemes}] } }`];
  const sweep = startSweep(folder, ...args);
  await sweep.says('Waiting for a worker');
  // The sweep itself has evaluated the module, to check it.
  rmSync(mark);
  return { folder, mark, args, sweep };
}

test('code is left to a worker that allows it, and without one the sweep ends with the cure', async () => {
  await until(async () => expect(await redis.exists('cobeam:workers')).toBe(0));
  const { folder, mark, args, sweep } = await startSweepWithCode('fixed, ./mine.js');
  startWorker();
  await sweep.exits(2);
  await sweep.says('cobeam worker --queue URL --allow-code');
  expect(existsSync(mark)).toBe(false);
  expect(await tickets()).toEqual([]);

  const resumed = startSweep(folder, ...args);
  await resumed.says('3 runs to do; 3 already stored');
  await startWorker(MAIN, '--allow-code').says('Taking runs');
  await resumed.exits(0);
  expect(cobeam(folder, 'sweep', 'study.yaml', '--out', 'local', ...args).stderr).not.toContain('failed');
  expect(runsIn(folder)).toBe(readFileSync(join(folder, 'local/runs.csv'), 'utf8'));
});

test('a worker with --allow-code runs a protocol in Python as the sweep itself would', async () => {
  process.env.COBEAM_PYTHON ??= '/usr/bin/python3';
  const folder = studyFolder();
  writeFileSync(join(folder, 'starter.py'), readFileSync(new URL('../support/python/starter.py', import.meta.url)));
  writeFileSync(join(folder, 'mine.py'), 'from starter import Prices');
  const args = ['--set', 'sweep={ realizations: 2, vary: { protocol.scheme: [./mine.py] } }'];
  await startWorker(MAIN, '--allow-code').says('Taking runs');
  await startSweep(folder, ...args).exits(0);
  const local = cobeam(folder, 'sweep', 'study.yaml', '--out', 'local', ...args);
  expect(local.stderr).not.toContain('failed');
  expect(runsIn(folder)).toBe(readFileSync(join(folder, 'local/runs.csv'), 'utf8'));
});

test('a worker without --allow-code refuses code that reaches its own queue', async () => {
  await until(async () => expect(await redis.exists('cobeam:workers')).toBe(0));
  const { mark, sweep } = await startSweepWithCode('./mine.js');
  const [plain, code] = ['runs', 'runs-with-code'].map(
    (name) => new Queue(name, { connection: redis, prefix: 'cobeam' }),
  );
  await until(async () => expect(await code.getWaiting()).not.toEqual([]));
  await plain.add('job', (await code.getWaiting())[0].data);
  startWorker();
  await sweep.exits(2);
  await sweep.says('is code, which a worker runs only with --allow-code');
  expect(existsSync(mark)).toBe(false);
});

test.each([['worker'], ['sweep', 'study.yaml']])('%s refuses a bad URL without its password', async (...command) => {
  const address = `127.0.0.1:${await freePort()}`;
  for (const [bad, message] of [
    [`redis://:hunter2@${address}`, `cannot use Redis at ${address} (ECONNREFUSED)`],
    [`redis://me:hunter2/x@${address}`, 'give a URL of the form'],
    [`redis://:hunter2%zz@${address}`, 'give a URL of the form'],
    [`http://:hunter2@${address}`, 'give a URL of the form'],
  ]) {
    const { status, stderr } = cobeam(studyFolder(), ...command, '--queue', bad, '--verbose');
    expect(status, stderr).toBe(2);
    expect(stderr).toContain(message);
    expect(stderr).not.toContain('hunter2');
  }
});

test('without the optional packages, a worker says how to install them', async () => {
  const worker = startWorker(installation({ without: ['bullmq', 'ioredis'] }));
  await worker.exits(2);
  await worker.says('npm install bullmq@6 ioredis@6');
});
