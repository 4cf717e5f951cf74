import { createHash } from 'node:crypto';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { delay } from 'rxjs';
import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { InputError, parseScenario, simulate } from '../../src/index.js';
import { prepareFrom } from '../../src/scenario/files/load.js';
import { planOf } from '../../src/study/sweep/plan.js';

const network = { cells: 2, groups: 2, users: 4, antennas: 4 };
const RULE = 'export default () => ({ next: ({ level, lambda, mu }) => level - 0.03 * (lambda - mu) });';
const STEP = { protocol: { step: './mine.js' } };
const OPERATOR = { backhaul: { operator: './mine.js' } };
const CHANNEL = { channel: { model: './mine.js' } };

afterEach(() => vi.restoreAllMocks());

function folderWith(files) {
  const folder = mkdtempSync(join(tmpdir(), 'cobeam-modules-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, text] of Object.entries<string>({ 'package.json': '{ "type": "commonjs" }', ...files })) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  return folder;
}

const load = (sections, directory, set = []) => parseScenario({ network, ...sections }, { directory, set });
const runWith = (sections, code, others = {}) => simulate(load(sections, folderWith({ 'mine.js': code, ...others })));
const sha256 = (text) => createHash('sha256').update(text).digest('hex');
const constantStep = () => simulate({ network, protocol: { step: { constant: 0.03 } } }).fingerprint;
/** A step rule whose third line is `line`. */
const stepping = (line) => `export default () => ({\n  next({ level }) {\n    ${line}\n    return level;\n  },\n});`;

const WITH_IMPORTS = {
  'mine.js': `import { move } from './lib/move.mjs';\nexport default () => ({ next: move });`,
  'lib/move.mjs': `import settings from './size.json' with { type: 'json' };\nimport times from 'times';
    export const move = ({ level, lambda, mu }) => level - times(settings.size, lambda - mu);`,
  'lib/size.json': '{ "size": 0.03 }',
  'node_modules/times/index.js': 'module.exports = (a, b) => a * b;',
};

test('a step module with imports gives the run of the same built-in rule, and is recorded', () => {
  const folder = folderWith(WITH_IMPORTS);
  const { fingerprint, modules } = simulate(load(STEP, folder));
  expect(fingerprint).toBe(constantStep());
  const imports = ['lib/size.json', 'lib/move.mjs'].map((path) => ({ path, sha256: sha256(WITH_IMPORTS[path]) }));
  const path = join(folder, 'mine.js');
  expect(modules).toEqual([{ key: 'protocol.step', path, sha256: sha256(WITH_IMPORTS['mine.js']), imports }]);
});

test('module.exports is a default export', () => {
  expect(runWith(STEP, RULE.replace('export default', 'module.exports =')).fingerprint).toBe(constantStep());
});

test('an operator module and a channel module give the runs of the library options', () => {
  const operator = `import { delay } from 'rxjs';\nexport default ({ scheduler }) => delay(3e6, scheduler);`;
  const linkOperator = ({ scheduler }) => delay<never>(3e6, scheduler);
  expect(runWith(OPERATOR, operator).fingerprint).toBe(simulate({ network }, { linkOperator }).fingerprint);

  const cube = (wave) => [0, 1].map((c) => [0, 1, 2, 3].map((u) => [1, 2, 3, 4].map((a) => wave(a * a * (u + 1) + c))));
  const channel = { re: cube(Math.sin), im: cube(Math.cos) };
  const result = runWith(CHANNEL, `export default ${JSON.stringify(channel)}`);
  expect(result.fingerprint).toBe(simulate({ network }, { channel }).fingerprint);
});

test('a library option replaces a module, which is then not recorded', () => {
  const scenario = load(STEP, folderWith({ 'mine.js': stepping('throw 1;') }));
  const stepRule = () => ({ next: ({ level, lambda, mu }) => level - 0.03 * (lambda - mu) });
  const result = simulate(scenario, { stepRule });
  expect(result.fingerprint).toBe(constantStep());
  expect(result).not.toHaveProperty('modules');
});

test('each run starts the module afresh, and each load reads it afresh', () => {
  const folder = folderWith({ 'mine.js': `let calls = 0;\n${stepping('level *= 1 + 1 / ++calls;')}` });
  const scenario = load(STEP, folder);
  expect(simulate(scenario)).toEqual(simulate(scenario));
  writeFileSync(join(folder, 'mine.js'), RULE);
  expect(simulate(load(STEP, folder)).fingerprint).toBe(constantStep());
});

test("a sweep's job runs without the folder, and its hash follows the code and not the place", () => {
  const hashOf = (files) => Object.values(planOf(load(STEP, folderWith(files))).files);
  expect(hashOf(WITH_IMPORTS)).toEqual(hashOf(WITH_IMPORTS));
  expect(hashOf(WITH_IMPORTS)).not.toEqual(hashOf({ ...WITH_IMPORTS, 'lib/size.json': '{ "size": 0.04 }' }));

  const folder = folderWith(WITH_IMPORTS);
  const { points, bytes } = planOf(load(STEP, folder));
  rmSync(folder, { recursive: true });
  const { scenario } = prepareFrom(points[0].scenario, (path) => bytes.get(points[0].files[path]));
  expect(simulate(scenario).fingerprint).toBe(constantStep());
});

test('options keep their names and values, and can be set and varied', () => {
  const sweep = { vary: { 'protocol.options.Margin': ['5 MS', 'b.js'] } };
  const scenario = load({ protocol: { options: { trace: 'on' } }, sweep }, '.', ['protocol.options.SCHEME.a=1']);
  expect(planOf(scenario).points.map((point) => point.scenario.protocol.options)).toEqual(
    ['5 MS', 'b.js'].map((Margin) => ({ trace: 'on', SCHEME: { a: 1 }, Margin })),
  );
  expect(
    parseScenario(`network: ${JSON.stringify(network)}\nprotocol: { options: { k: 1, K: 2 } }`).protocol.options,
  ).toEqual({ k: 1, K: 2 });
  expect(() => load({ protocol: { options: { a: [Infinity] } } }, '.')).toThrow(/protocol.options.a: .*finite/);
});

test.each([
  ['a syntax error', STEP, stepping('level = = 1;'), /protocol.step: mine.js:3: Unexpected "="/],
  ['a missing file', STEP, `\nimport './gone.js';`, /mine.js:2: Could not resolve .*Check the path/],
  ['a missing package', STEP, `\nimport 'gone';`, /mine.js:2: Could not resolve .*Install/],
  ['the library', STEP, `\nimport 'cobeam';`, /mine.js:2: .*supplies cobeam\/protocol/],
  ['top-level await', STEP, `\nawait 1;\n${RULE}`, /mine.js:2: Top-level await is not available\. /],
  ['no default export', STEP, 'export const rule = 1;', /mine.js: the default export is missing/],
  ['a wrong default export', OPERATOR, 'export default 5;', /backhaul.operator: mine.js: .* cannot be 5/],
  ['no stepper', STEP, 'export default () => 1;', /gives no object with a next/],
  ['a throw', STEP, stepping('throw new Error("no");'), /^mine.js:3: .*Error: no/],
  ['an undeclared name', STEP, stepping('total = 1;'), /^mine.js:3: .*total is not defined/],
  ['NaN', STEP, stepping('level = NaN;'), /^mine.js:2: .*next gave NaN/],
  ['endless recursion', STEP, stepping('(function f() { f(); })();'), /^mine.js:3: .*call stack/],
  ['a timer', STEP, stepping('setTimeout(() => {}, 1);'), /^mine.js:3: .*setTimeout.*`after`/],
  ['a timer of globalThis', STEP, stepping('globalThis.setInterval(() => {});'), /^mine.js:3: .*setInterval/],
  ['an imported timer', STEP, `import { setTimeout as t } from 'node:timers';\nt();`, /mine.js:2: setTimeout/],
  ['a promise', STEP, stepping('Promise.resolve();'), /^mine.js:3: .*a promise/],
  ['an async function', STEP, stepping('(async () => {})();'), /^mine.js:3: .*async/],
  [
    'fromPromise',
    STEP,
    `import { fromPromise } from 'cobeam/protocol';\nfromPromise(() => 1);`,
    /mine.js:2: a promise/,
  ],
  [
    'crypto',
    STEP,
    `import { randomInt } from 'node:crypto';\nrandomInt(5);`,
    /mine.js:2: crypto.randomInt.*Math.random/,
  ],
  ['the global crypto', STEP, stepping('crypto.randomUUID();'), /^mine.js:3: .*crypto.randomUUID/],
  [
    'a draw at each instant',
    { channel: { model: './mine.js', doppler: '5 Hz' }, stop: { deadline: '5 ms' } },
    'export default () => Math.random();',
    /time alone/,
  ],
  ...[
    'timestamp()',
    'retry({ delay: 5 })',
    'repeat({ delay: 5 })',
    'shareReplay(1, 5)',
    'delay(5, rx.asyncScheduler)',
  ].map((call) => [
    call,
    OPERATOR,
    `import * as rx from 'rxjs';\nexport default () => rx.${call};`,
    /^mine.js:2: .*real time.*`scheduler`/,
  ]),
  ...['NaN', '-1', 'Infinity', 'undefined'].map((bytes) => [
    `${bytes} bytes`,
    OPERATOR,
    `import { map } from 'rxjs';\nexport default () => map((p) => ({ ...p, bytes: ${bytes} }));`,
    /^mine.js: .*whose bytes is/,
  ]),
  ['Date.now', STEP, stepping('Date.now();'), /^mine.js:3: .*station.nowMs\(\)/],
  ['new Date', STEP, stepping('new Date();'), /^mine.js:3: .*station.nowMs\(\)/],
  [
    'a real scheduler',
    OPERATOR,
    `import { delay } from 'rxjs';\nexport default () => delay(5);`,
    /^mine.js:2: .*`scheduler`/,
  ],
  [
    'a throw in a pipe',
    OPERATOR,
    `import { map } from 'rxjs';\nexport default () => map((p) => p.a.b);`,
    /^mine.js:2: .*TypeError/,
  ],
  ['no packet', OPERATOR, `import { map } from 'rxjs';\nexport default () => map(() => {});`, /Pass on the packets/],
  ['no operator', OPERATOR, 'export default () => 1;', /gives no RxJS operator/],
  [
    'a short channel',
    CHANNEL,
    'export default { re: [], im: [] };',
    /channel.model: mine.js: channel.re: has length 0/,
  ],
  ["another model's key", { channel: { model: './mine.js', crossGain: '0 dB' } }, '', /crossGain: is not a known key/],
  ['another kind of file', { protocol: { scheme: './v2.m' } }, '', /one of centralized.*path of a module/],
  ['a bare step size', { protocol: { step: 0.03 } }, '', /constant: 0.03/],
])('%s is refused with its place and cure', (_, sections, code, message) => {
  const attempt = () => runWith(sections, code);
  expect(attempt).toThrow(InputError);
  expect(attempt).toThrow(message);
});

test('an error in an imported file names that file', () => {
  const others = { 'lib/a.js': 'export default () => {\n  null.x;\n};' };
  expect(() => runWith(STEP, `export { default } from './lib/a.js';`, others)).toThrow(/lib\/a.js:2: TypeError/);
});

test.each([
  'while (true);',
  'for (;;) for (let i = 0; i < 3; i++) {}',
  'do level++; while (level)',
  'a: for (;;) continue a;',
])('the endless loop %s is stopped', (loop) => {
  let nowMs = 0;
  vi.spyOn(Date, 'now').mockImplementation(() => (nowMs += 100));
  expect(() => runWith(STEP, stepping(loop))).toThrow(/^mine.js:3: .*this loop has not ended/);
});

test("loops keep their meaning, and a generator's may last", () => {
  let nowMs = 0;
  vi.spyOn(Date, 'now').mockImplementation(() => (nowMs += 10_000));
  const code = `function* count() { for (let n = 0; ; n++) yield n; }
    const counter = count();
    Array.from({ length: 100 }, () => counter.next());
    let sum = 0;
    outer: for (const a of [1, 2, 3]) for (const b in [0, 0, 0]) if (b > 1) continue outer; else sum += a;for(;sum<14;)sum++
    if (sum) while (sum < 15) sum++; else sum = 0;
    throw new Error('sum ' + sum);`;
  expect(() => runWith(STEP, code)).toThrow('mine.js:7: Error: sum 15');
});

test('an endless loop in TypeScript is stopped, at its line', () => {
  let nowMs = 0;
  vi.spyOn(Date, 'now').mockImplementation(() => (nowMs += 100));
  const others = {
    'a.ts': 'interface A {\n  a: 1;\n}\n\nexport default (n: number): void => {\n  while (true) n++;\n};',
  };
  expect(() => runWith(STEP, `export { default } from './a.ts';`, others)).toThrow(/a.ts:6: this loop has not ended/);
});

test('a loop in which the clock leaps by an hour goes on', () => {
  let looks = 0;
  vi.spyOn(Date, 'now').mockImplementation(() => Math.floor(++looks / 50) * 3.6e6);
  expect(runWith(STEP, `for (let i = 0; i < 6e4; i++);\n${RULE}`).fingerprint).toBe(constantStep());
  expect(looks).toBeGreaterThan(50);
});

test('the default import of CommonJS is module.exports, as in Node', () => {
  const others = {
    'a.cjs': 'exports.__esModule = true; exports.default = 1; exports.b = 2;',
    'c.mjs': 'export default 3;',
  };
  const code = `import a, { b } from './a.cjs';\nimport c from './c.mjs';\nthrow new Error([a.default, b, c].join());`;
  expect(() => runWith(STEP, code, others)).toThrow('Error: 1,2,3');
});

test("a step rule's variables are each stepper's own, so that both copies of a level agree", () => {
  const sections = {
    network: { ...network, cells: 3, groups: 3, users: 3 },
    protocol: { ...STEP.protocol, coordination: 'guarded' },
    stop: { rounds: 8 },
  };
  const next = 'next: ({ level, lambda, mu }) => level - (0.1 / ++calls) * (lambda - mu)';
  const inside = runWith(sections, `export default () => { let calls = 0; return { ${next} }; };`);
  expect(runWith(sections, `let calls = 0;\nexport default () => ({ ${next} });`).fingerprint).toBe(inside.fingerprint);
});

test('both copies of a level agree under a step rule that draws at random', () => {
  const code = `export default () => ({ next: ({ level }) => level * (1 + Math.random() / 10) });`;
  const levels = [[], []];
  const next = (event) => event.type === 'levels' && levels[event.station].push([...event.levels]);
  simulate(load({ ...STEP, stop: { rounds: 4 } }, folderWith({ 'mine.js': code })), { events: { next } });
  expect(levels[0].at(-1)).not.toEqual(levels[0][0]);
  expect(levels[1]).toEqual(levels[0]);
});

const PACKAGE = {
  'node_modules/dice/index.js': `const loadedAt = Date.now(), { random } = global.Math;
    module.exports = { atLoad: random(), loadedAt, roll: () => random(), now: () => Date.now() };`,
};

test.each(['Math.random()', 'dice.roll()', 'dice.atLoad', 'dice.loadedAt / 1e12'])('%s follows the seed', (draw) => {
  const code = `import dice from 'dice';\nimport { delay } from 'rxjs';\nexport default ({ scheduler }) => delay(1e6 * ${draw}, scheduler);`;
  const scenario = load({ ...OPERATOR, stop: { rounds: 2 } }, folderWith({ 'mine.js': code, ...PACKAGE }));
  const [first, other, again] = [0, 1, 0].map((realization) => simulate(scenario, { realization }).finishedAtMs);
  expect(again).toBe(first);
  expect(other).not.toBe(first);
});

test.each(['const state = { count: 0 }', 'const state = (globalThis.counterState ??= { count: 0 })'])(
  'a package with %s starts afresh in each run',
  (state) => {
    const files = {
      'node_modules/counter/index.js': `${state};\nmodule.exports = () => ++state.count;`,
      'mine.js': `import next from 'counter';\nimport { delay } from 'rxjs';
        export default ({ scheduler }) => delay(1e6 * next(), scheduler);`,
    };
    const scenario = load({ ...OPERATOR, stop: { rounds: 1 } }, folderWith(files));
    expect(simulate(scenario).finishedAtMs).toBe(simulate(scenario).finishedAtMs);
  },
);

test('a package that reads the clock in a run is refused', () => {
  expect(() => runWith(STEP, `import dice from 'dice';\ndice.now();`, PACKAGE)).toThrow(
    /mine.js:2: Date.now\(\) reads/,
  );
});

const SCHEME = { protocol: { scheme: './mine.js' } };
const chartWith = (state, root = '') => `import { createMachine, fromCallback, raise, spawnChild } from 'xstate';
  export default createMachine({ initial: 'a', states: { a: { ${state} }, done: {} }, ${root} });`;

test.each([
  ["always: { target: 'done', condition: () => false }", 'condition', 'guard'],
  ["on: { x: [{ target: 'done', gaurd: () => false }] }", 'gaurd', 'guard'],
  ['after: { 1: { action: () => {} } }', 'action', 'actions'],
  ["afer: { 1: 'done' }", 'afer', 'after'],
  ["initial: 'b', states: { b: { onExit: () => {} } }", 'onExit', 'exit'],
  ['invoke: { src: fromCallback(() => {}), data: 1 }', 'data', 'input'],
  ['invoke: { src: fromCallback(() => {}), onDone: { internal: true } }', 'internal', 'reenter'],
  ['entry: spawnChild(createMachine({ afer: {} }))', 'afer', 'after'],
  ['invoke: { src: createMachine({ contxt: {} }) }', 'contxt', 'context'],
])('the chart with %s is refused', (state, key, meant) => {
  expect(() => runWith(SCHEME, chartWith(state))).toThrow(new RegExp(`mine.js:2: .*"${key}".*Did you mean "${meant}"`));
});

test("a false guard on an event leaves it to the '*' beside it", () => {
  const state = "entry: raise({ type: 'x' }), on: { x: { guard: () => false, target: 'a' }, '*': 'done' }";
  expect(runWith(SCHEME, chartWith(state)).outcome).toBe('completed');
});

test('each station draws from a stream of its own', () => {
  const code = chartWith(
    "entry: ({ context }) => context.input.record('draw', [Math.random()]), always: 'done'",
    'context: ({ input }) => ({ input })',
  );
  const draws = [];
  const next = (event) => event.type === 'record' && draws.push(event.values[0]);
  const scenario = load(SCHEME, folderWith({ 'mine.js': code }));
  for (const realization of [0, 1, 0]) simulate(scenario, { realization, events: { next } });
  expect(new Set(draws).size).toBe(4);
  expect(draws.slice(4)).toEqual(draws.slice(0, 2));
});

test('console.log goes to standard error', () => {
  const write = vi.spyOn(process.stderr, 'write').mockImplementation(() => true);
  runWith(STEP, `console.log('hello');\n${RULE}`);
  expect(write.mock.calls[0][0]).toBe('hello\n');
});
