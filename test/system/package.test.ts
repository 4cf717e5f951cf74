// Installs the package as a stranger would. It needs git, and the npm registry for the dependencies.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { launchChromium } from '../support/browser.js';
import { folderWith, ROOT } from '../support/cli.js';
import { openPlayground } from '../support/playground.js';
import { startRedis } from '../support/redis.js';

// Under `npm run`, npm's own variables would lead an inner npm back to this checkout.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(npm_|INIT_CWD|NODE_PATH)/.test(name)),
);

const attempt = (cwd, command, ...args) => spawnSync(command, args, { cwd, env, encoding: 'utf8' });

function succeed(cwd, command, ...args) {
  const { status, stdout, stderr, error } = attempt(cwd, command, ...args);
  expect(status, `${command} ${args.join(' ')}\n${error ?? stdout + stderr}`).toBe(0);
  return stdout;
}

/** The sources as they are now, without anything built or installed. */
function freshCopy() {
  const copy = folderWith();
  const names = succeed(ROOT, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard').split('\0');
  for (const name of names) if (name && existsSync(join(ROOT, name))) cpSync(join(ROOT, name), join(copy, name));
  return copy;
}

function tarball() {
  const copy = freshCopy();
  symlinkSync(join(ROOT, 'node_modules'), join(copy, 'node_modules'));
  mkdirSync(join(copy, 'dist'));
  writeFileSync(join(copy, 'dist/stale.js'), '');
  const [{ filename, files }] = JSON.parse(succeed(copy, 'npm', 'pack', '--json'));
  const stray = files.filter(
    ({ path }) => !/^(dist|docs|python\/cobeam|scenarios)\/|^(README.md|LICENSE|package.json)$/.test(path),
  );
  expect(stray).toEqual([]);
  expect(files.map(({ path }) => path)).not.toContain('dist/stale.js');
  expect(files.find(({ path }) => path === 'dist/cli/main.js').mode & 0o111).toBe(0o111);
  return join(copy, filename);
}

function gitUrl() {
  const copy = freshCopy();
  succeed(copy, 'git', 'init');
  succeed(copy, 'git', 'add', '.');
  succeed(copy, 'git', '-c', 'user.name=Test', '-c', 'user.email=test@example.invalid', 'commit', '-m', 'All');
  return `git+${pathToFileURL(copy)}`;
}

const PROGRAM = `
import { InputError, loadScenario, simulate, solve, sweep } from 'cobeam';
import type { LinkOperator, OwnChannel, Result, RunEvent, StepRule } from 'cobeam';

const stepRule: StepRule = () => ({ next: ({ level }) => level });
const linkOperator: LinkOperator = () => (packets) => packets;
const events: RunEvent[] = [];
const next = (event: RunEvent) => events.push(event);
const result: Result = simulate(loadScenario('scenario.yaml'), { stepRule, linkOperator, events: { next } });

const network = { cells: 1, groups: 1, users: 1, antennas: 1 };
const arrays = { re: [[[2]]], im: [[[0]]] };
const channel: OwnChannel = arrays;
const powerW: number = simulate({ network }, { channel }).sumPowerW;
const { status } = solve({ channel: arrays, cellOfGroup: [0], groupOfUser: [0], sinrTargetDb: 0, noiseW: 1 });
const { points } = await sweep({ network, sweep: { realizations: 3 } }, { out: 'own', workers: 1 });

let isRefused = false;
try {
  // @ts-expect-error The types know a scenario's keys.
  simulate({ network, bakhaul: {} });
} catch (error) {
  isRefused = error instanceof InputError;
}
console.log(result.feasible, events.length > 0, powerW.toFixed(3), status, points[0].runs, isRefused);
`;

test.each([
  ['npm pack', tarball],
  ['a git URL', gitUrl],
])('installed from %s, it runs and has types', async (_, source) => {
  const project = folderWith({ 'package.json': '{ "private": true, "type": "module" }', 'program.ts': PROGRAM });
  succeed(project, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', source());
  for (const absent of ['bullmq', 'typescript'])
    expect(existsSync(join(project, 'node_modules', absent)), absent).toBe(false);

  const bin = join(project, 'node_modules/.bin/cobeam');
  const read = (path) => readFileSync(join(project, path), 'utf8');
  expect(succeed(project, bin, '--version').trim()).toBe(JSON.parse(read('node_modules/cobeam/package.json')).version);
  expect(succeed(project, bin, '--help')).toContain('worker');
  expect(succeed(project, bin, 'init', '--list')).toContain('paper/figure-3-schemes');
  succeed(project, bin, 'init');
  const [, schema] = /\$schema=(\.\/.*)/.exec(read('scenario.yaml'));
  expect(JSON.parse(read(schema)).properties).toHaveProperty('network');
  const importSchema = "console.log(require('cobeam/scenario.schema.json').title)";
  expect(succeed(project, process.execPath, '--input-type=commonjs', '-e', importSchema)).toBe('cobeam scenario\n');

  expect(succeed(project, bin, 'run', 'scenario.yaml')).toContain('every user meets its target');
  succeed(project, bin, 'sweep', 'scenario.yaml');
  expect(read('results/scenario-sweep/runs.csv').match(/completed/g)).toHaveLength(100);
  for (const folder of ['scenario', 'scenario-sweep']) expect(read(`results/${folder}/report.html`)).toContain('<svg');

  succeed(project, bin, 'init', 'protocols/elastic');
  expect(succeed(project, bin, 'run', 'elastic.yaml')).toContain('Mean rate');
  succeed(project, bin, 'init', 'protocol');
  succeed(project, bin, 'play', 'protocol.yaml');
  const browser = await launchChromium();
  onTestFinished(() => browser.close());
  const { answer, messages, requests } = await openPlayground(browser, join(project, 'playground.html'));
  const { sumPowerW } = JSON.parse(succeed(project, bin, 'run', 'protocol.yaml', '--json'));
  expect(answer.run.result.sumPowerW).toBeCloseTo(sumPowerW, 6);
  expect([...messages, ...requests]).toEqual([]);

  const server = createServer((socket) => socket.destroy()).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  const withoutPeers = attempt(project, bin, 'worker', '--queue', `redis://127.0.0.1:${server.address().port}`);
  expect(withoutPeers).toMatchObject({ status: 2, stderr: expect.stringMatching(/npm install.* bullmq/) });

  // No @types package is in reach, and the declarations of the package are checked too.
  const compilerOptions = { strict: true, module: 'nodenext', target: 'es2022', types: [], skipLibCheck: false };
  writeFileSync(join(project, 'tsconfig.json'), JSON.stringify({ compilerOptions, files: ['program.ts'] }));
  succeed(project, process.execPath, join(ROOT, 'node_modules/typescript/bin/tsc'));
  expect(succeed(project, process.execPath, 'program.js')).toBe('true true 2.500 optimal 3 true\n');
});

const samples = process.env.COBEAM_SAMPLES;

const TYPED_PROTOCOL = `/** @param {import('cobeam/protocol').Station} station */
export function step(station) {
  const { beams, duals } = station.solve({ tolerated: station.measure() });
  if (beams) station.transmit(beams);
  station.send(station.peers[0], { type: 'prices', values: [...(duals ?? [])] });
  station.trasmit(beams);
}
`;

test.skipIf(!samples)(
  "a protocol of one's own runs on a saved channel, sweeps alike everywhere and has types",
  async () => {
    const project = folderWith({ 'package.json': '{ "private": true, "type": "module" }', 'typed.js': TYPED_PROTOCOL });
    succeed(
      project,
      'npm',
      'install',
      '--no-audit',
      '--no-fund',
      '--prefer-offline',
      tarball(),
      'bullmq@6',
      'ioredis@6',
    );
    const bin = join(project, 'node_modules/.bin/cobeam');
    expect(succeed(project, bin, 'init', '--list')).toMatch(/^init\/protocol /m);
    succeed(project, bin, 'init', 'protocol');
    succeed(project, bin, 'run', 'protocol.yaml');

    const path = join(samples, 'sum-rate-miso/channel.mat');
    const study = {
      network: { cells: 2, groups: 2, users: 4, antennas: 8 },
      channel: { model: 'file', path, axes: ['_', 'antenna', 'user', 'cell'], conjugate: true },
      protocol: { scheme: './protocol.js' },
      backhaul: { latency: { uniform: ['1 ms', '5 ms'] } },
      sweep: { realizations: 6, vary: { 'backhaul.loss': [0, 0.2] } },
    };
    writeFileSync(join(project, 'study.json'), JSON.stringify(study));
    const result = JSON.parse(succeed(project, bin, 'run', 'study.json', '--json'));
    expect(result.modules).toMatchObject([{ key: 'protocol.scheme' }]);
    expect(result.lowerBoundW).toBeCloseTo(1.0514673, 5);
    expect(result.sumPowerW).toBeGreaterThan(0);

    const { url, stop } = await startRedis();
    onTestFinished(stop);
    const options = { cwd: folderWith(), env, stdio: 'ignore' };
    const worker = spawn(bin, ['worker', '--queue', url, '--workers', '1', '--allow-code'], options);
    onTestFinished(() => void worker.kill('SIGKILL'));
    const [one, ...others] = [
      ['--workers', '1'],
      ['--workers', '2'],
      ['--queue', url],
    ].map((where, index) => {
      succeed(project, bin, 'sweep', 'study.json', '--out', `out-${index}`, ...where);
      return readFileSync(join(project, `out-${index}/runs.csv`), 'utf8');
    });
    expect(one.match(/,(completed|round-limit),/g)).toHaveLength(12);
    expect(one).toContain(result.fingerprint);
    expect(others).toEqual([one, one]);

    const tsc = [
      join(ROOT, 'node_modules/typescript/bin/tsc'),
      '--checkJs',
      '--noEmit',
      '--strict',
      '--module',
      'nodenext',
    ];
    const errors = attempt(project, process.execPath, ...tsc, 'typed.js')
      .stdout.trim()
      .split('\n');
    expect(errors).toEqual([
      expect.stringMatching(/'trasmit' does not exist on type 'Station.*Did you mean 'transmit'/),
    ]);
  },
);
