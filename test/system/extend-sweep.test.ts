import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { loadScenario, parseScenario } from '../../src/index.js';
import { mergeSweeps, runSweep } from '../../src/study/sweep/sweep.js';
import { cobeam, folderWith, ROOT } from '../support/cli.js';
import { ownProtocol } from '../support/own-protocol.js';

const FIXED = 'network: { cells: 2, groups: 2, users: 2, antennas: 2 }\nstop: { rounds: 2 }\n';
const settings = (vary, ...set) => [`sweep=${JSON.stringify({ realizations: 2, vary })}`, ...set];
const study = (vary, ...set) => parseScenario(FIXED, { set: settings(vary, ...set) });
const latencies = (...ms) => study({ 'backhaul.latency': ms.map((each) => `${each} ms`) });
const table = (folder) => readFileSync(join(folder, 'runs.csv'), 'utf8');
const logsOf = (folder) =>
  Object.fromEntries(
    readdirSync(folder, { recursive: true })
      .filter((name) => /^runs.*\.jsonl$/.test(name))
      .map((name) => [name, readFileSync(join(folder, name), 'utf8')]),
  );

/** Sweeps on one thread, and counts the runs that it had to do. */
async function swept(scenario, out = folderWith(), options = {}) {
  let ran;
  const notes = [];
  const onProgress = ({ done, total }) => (ran ??= total - done);
  const onNote = (note) => notes.push(note);
  const result = await runSweep(scenario, { out, workers: 1, onProgress, onNote, onReading: onNote, ...options });
  return { ...result, ran, notes };
}
const fresh = async (scenario) => table((await swept(scenario)).folder);

describe('a sweep whose values change', { timeout: 180_000 }, () => {
  test('equals a fresh one after any edits, and does no run twice', async () => {
    const AXES = {
      'backhaul.latency': [['1 ms', '1ms', '0.001 s'], ['2 ms', '2000 us'], ['5 ms']],
      'backhaul.loss': [
        [0, '0 %'],
        ['25 %', 0.25],
      ],
      'protocol.scheme': [['distributed'], ['centralized']],
    };
    const axis = (key) => {
      const spelt = AXES[key].flatMap((spellings, meaning) => spellings.map((value) => ({ value, meaning })));
      return fc.array(fc.constantFrom(...spelt), { minLength: 1, maxLength: 3 });
    };
    const keys = Object.keys(AXES);
    const edit = fc.record({
      order: fc.shuffledSubarray(keys, { minLength: keys.length }),
      axes: fc.record(Object.fromEntries(keys.map((key) => [key, axis(key)]))),
      realizations: fc.integer({ min: 1, max: 3 }),
    });
    const property = fc.asyncProperty(fc.array(edit, { minLength: 4, maxLength: 4 }), async (edits) => {
      const folder = folderWith();
      const stored = new Set();
      for (const { order, axes, realizations } of edits) {
        const vary = Object.fromEntries(order.map((key) => [key, axes[key].map(({ value }) => value)]));
        const scenario = study(vary, `sweep.realizations=${realizations}`);
        const runs = keys.reduce(
          (names, key) => names.flatMap((name) => axes[key].map(({ meaning }) => `${name} ${meaning}`)),
          Array.from({ length: realizations }, (_, realization) => `${realization}`),
        );
        const before = logsOf(folder);
        const { ran, missing } = await swept(scenario, folder);
        expect([ran, missing.runs]).toEqual([runs.filter((run) => !stored.has(run)).length, 0]);
        expect(table(folder)).toBe(await fresh(scenario));
        expect(logsOf(folder)).toMatchObject(before);
        for (const run of runs) stored.add(run);
      }
    });
    await fc.assert(property, { seed: 17, numRuns: 3, endOnFailure: true });
  });

  test('says what it reuses and keeps aside, and is reported after a move', async () => {
    const { folder, notes } = await swept(latencies(1, 2, 3));
    expect(notes).toEqual([]);
    expect((await swept(latencies(4, 2), folder)).notes).toEqual([expect.stringContaining('2 reused, 4 kept aside')]);
    const moved = folderWith();
    cpSync(folder, moved, { recursive: true });
    rmSync(join(moved, 'runs.csv'));
    expect(cobeam(moved, 'report', '.').status).toBe(0);
    expect(table(moved)).toBe(table(folder));
    expect(await swept(latencies(1, 2, 3, 4), moved)).toMatchObject({
      ran: 0,
      notes: [expect.stringContaining('8 reused, 0 kept aside')],
    });
  });

  test('follows a key from fixed to varied and back, and refuses other changes', async () => {
    const { folder } = await swept(study({}, 'backhaul.latency=2 ms'));
    await expect(swept(study({}, 'backhaul.latency=3 ms'), folder)).rejects.toThrow(/backhaul.latency differs/);
    expect((await swept(latencies(3, 2), folder)).ran).toBe(2);
    expect(table(folder)).toBe(await fresh(latencies(3, 2)));
    for (const values of [['2 ms', '7 ms'], ['7 ms']])
      await expect(swept(study({ 'backhaul.latency': values }, 'seed=2'), folder)).rejects.toThrow(/seed differs/);
    const unrelated = study({ 'backhaul.latency': ['2 ms'], seed: [5, 6] });
    await expect(swept(unrelated, folder)).rejects.toThrow(/only one of them varies seed/);
    for (const ms of [3, 2]) expect((await swept(study({}, `backhaul.latency=${ms} ms`), folder)).ran).toBe(0);
  });

  test("tells apart spellings that a run sees: a module's options and a script's changes", async () => {
    const cwd = folderWith({
      's.yaml': FIXED,
      'mine.js': ownProtocol().replace('options = {', "options = { tag: '',"),
    });
    for (const [key, values, set] of [
      ['protocol.options.tag', ['2 ms', '2ms'], ['protocol.scheme=./mine.js']],
      ['script', ['2 ms', '2ms'].map((time) => [{ at: '1 ms', set: { 'backhaul.latency': time } }]), []],
    ]) {
      const [first, second] = values.map((value) =>
        loadScenario(join(cwd, 's.yaml'), { set: settings({ [key]: [value] }, ...set) }),
      );
      const { folder } = await swept(first);
      expect((await swept(second, folder)).ran).toBe(2);
      expect(table(folder)).toBe(await fresh(second));
    }
  });

  test("tells a given value from the same default, where a script's preset replaces only the default", async () => {
    const script = 'script=[{ at: 0 ms, set: { backhaul.preset: dsl } }]';
    const unset = study({}, script);
    const given = study({ 'backhaul.latency': [null, unset.backhaul.latency] }, script);
    const { folder } = await swept(unset);
    expect((await swept(given, folder)).ran).toBe(2);
    expect(table(folder)).toBe(await fresh(given));
  });

  test('holds a module only against the points that use it', async () => {
    const cwd = folderWith({ 's.yaml': FIXED, 'a.js': ownProtocol(), 'b.js': `${ownProtocol()}\n// Another.` });
    const schemes = (...values) => loadScenario(join(cwd, 's.yaml'), { set: settings({ 'protocol.scheme': values }) });
    const { folder } = await swept(schemes('./a.js'));
    expect((await swept(schemes('./b.js', './a.js'), folder)).ran).toBe(2);
    writeFileSync(join(cwd, 'b.js'), `${ownProtocol()}\n// Changed.`);
    await expect(swept(schemes('./a.js', './b.js', 'fixed'), folder)).rejects.toThrow(/b\.js, differs/);
    expect((await swept(schemes('./a.js'), folder)).ran).toBe(0);
    expect((await swept(schemes('./b.js', './a.js'), folder)).ran).toBe(2);
  });

  test('extends a half-done sweep of version 0.1.0, and leaves what that version reads as it was', async () => {
    const stored = join(ROOT, 'test/fixtures/stored/0.1.0');
    const out = folderWith();
    cpSync(join(stored, 'sweep'), out, { recursive: true });
    const set = ['sweep.vary.protocol.scheme=[nulling, centralized, distributed]'];
    const scenario = loadScenario(join(stored, 'scenario.yaml'), { set });
    expect((await swept(scenario, out)).ran).toBe(6);
    // Fingerprints may change with the version.
    const runs = (text) =>
      parse(text, { columns: true }).map((row) => [row['protocol.scheme'], row.finishedAtMs, row['signalling.bytes']]);
    expect(runs(table(out))).toEqual(runs(await fresh(scenario)));

    const manifestIn = (folder) => JSON.parse(readFileSync(join(folder, 'sweep.json'), 'utf8'));
    expect(manifestIn(out)).toMatchObject(manifestIn(join(stored, 'sweep')));
    const topLogs = (folder) => readdirSync(join(folder, 'runs')).filter((name) => name.endsWith('.jsonl'));
    expect(topLogs(out)).toEqual(topLogs(join(stored, 'sweep')));
  });

  test('resumes from each state that a kill can leave', async () => {
    const { folder } = await swept(latencies(1, 2));
    await swept(latencies(3, 1), folder);
    const whole = table(folder);
    const [later] = readdirSync(join(folder, 'runs')).filter((name) => name.startsWith('points-'));
    const place = join(folder, 'runs', later);
    const log = () =>
      join(
        place,
        readdirSync(place).find((name) => name.endsWith('.jsonl')),
      );
    for (const undo of [
      () => writeFileSync(log(), '{"point":0,"real'),
      () => rmSync(place, { recursive: true }),
      () => [rmSync(place, { recursive: true }), mkdirSync(place)],
    ]) {
      undo();
      expect((await mergeSweeps([folder], folder)).missing.runs).toBe(2);
      expect((await swept(latencies(3, 1), folder)).ran).toBe(2);
      expect(table(folder)).toBe(whole);
    }
  });

  test('is shared by shards that start at once, while one with the old values still runs', async () => {
    const { folder } = await swept(latencies(1));
    const shard = (index, scenario) => swept(scenario, folder, { shard: { index, count: 3 } });
    const wider = latencies(3, 2, 1);
    const [old] = await Promise.all([shard(0, latencies(2, 1)), shard(1, wider), shard(2, wider)]);
    expect(old.notes).toContainEqual(expect.stringContaining('The tables follow that one'));
    expect((await mergeSweeps([folder], folder)).missing).toEqual({ runs: 1, shards: [{ index: 0, count: 3 }] });
    expect((await shard(0, wider)).ran).toBe(1);
    expect(table(folder)).toBe(await fresh(wider));
  });

  test('is merged rightly from shards with folders of their own, over an earlier merge', async () => {
    const [parts, out] = [[folderWith(), folderWith()], folderWith()];
    for (const scenario of [latencies(1, 2, 3), latencies(4, 1), latencies(1, 4), latencies(3, 2, 1, 4)]) {
      for (const [index, part] of parts.entries()) await swept(scenario, part, { shard: { index, count: 2 } });
      expect((await mergeSweeps(parts, out)).missing.runs).toBe(0);
      expect(table(out)).toBe(await fresh(scenario));
    }
  });

  test('merges folders with different values, follows the largest and loses no run', async () => {
    const [a, b] = [(await swept(latencies(1))).folder, (await swept(latencies(2, 3))).folder];
    await swept(latencies(4), a);
    const [out, notes] = [folderWith(), []];
    await mergeSweeps([a, b], out, (note) => notes.push(note));
    expect([table(out), notes]).toEqual([table(b), [expect.stringContaining('4 reused, 4 kept aside')]]);
    await mergeSweeps([b, a], out);
    expect(Object.keys(logsOf(out))).toHaveLength(3);
    expect((await swept(latencies(1, 2, 3, 4), out)).ran).toBe(0);
    expect(table(out)).toBe(await fresh(latencies(1, 2, 3, 4)));
  });
});
