// `--export` of a sweep: every run's scalars, with an axis for each varied key and one for the realizations.
import { InputError } from '../../errors/input-error.js';
import { MOST_ARRAY_AXES, MOST_EXPORTED_RUNS } from '../../errors/limits.js';
import { showCount } from '../../errors/wording.js';
import { entryCount, type Variable } from '../../formats/arrays.js';
import { encodeMat } from '../../formats/mat/level-5.js';
import { encodeNpz } from '../../formats/npz.js';
import { range } from '../../math/lists.js';
import { RESULT_SCALARS, type ScalarValue } from '../../scenario/result-scalars.js';
import type { Scenario } from '../../scenario/scenario.js';
import { aroundTwins, columnNameOf, namer, variedColumnsOf } from '../../study/sweep/columns.js';
import { cellOf, sweepOf } from '../../study/sweep/plan.js';
import { StoredSweep } from '../../study/sweep/stored-sweep.js';
import { ExportTarget, type Surroundings } from '../export.js';

const ENCODERS: Record<string, (variables: Record<string, Variable>) => Buffer> = {
  '.mat': encodeMat,
  '.npz': encodeNpz,
};
/** MATLAB's `namelengthmax`. */
const MOST_NAME_CHARACTERS = 63;

/** A boolean is 0 or 1, and so is each outcome. Free text stays in runs.csv. */
const ARRAYS = RESULT_SCALARS.filter(({ name }) => name !== 'formatVersion' && name !== 'realization').flatMap(
  ({ name, type, values = [] }) =>
    type === 'string'
      ? values.map((hit) => ({ key: `${name}.${hit}`, name, numberOf: (value: ScalarValue) => Number(value === hit) }))
      : [{ key: name, name, numberOf: Number }],
);

/** The file that a sweep's `--export` names. */
export class SweepExport extends ExportTarget {
  constructor(path: string, scenario: Scenario, surroundings: Surroundings) {
    super(path, Object.keys(ENCODERS), surroundings);
    this.checkSize(scenario);
  }

  /** Returns the path, and the axes of what it holds. */
  write(folder: string, onNote?: (message: string) => void): string {
    const stored = new StoredSweep(folder);
    this.checkSize(stored.scenario);
    const { variables, axisNames } = variablesOf(stored);
    this.save(ENCODERS[this.extension](variables), onNote);
    const axes = shapeOf(stored.scenario).map((length, axis) => `${length} ${axisNames[axis]}`);
    return `${this.path}: arrays of ${axes.join(' x ')}`;
  }

  private checkSize(scenario: Scenario): void {
    const shape = shapeOf(scenario);
    const refuse = (count: number, what: string, most: number): void => {
      if (count <= most) return;
      throw new InputError(
        `--export ${this.path}: the sweep has ${showCount(count)} ${what}, and the limit is ${showCount(most)}. ` +
          'Leave out --export, and read runs.csv.',
      );
    };
    refuse(entryCount(shape), 'runs', MOST_EXPORTED_RUNS);
    refuse(shape.length - 1, 'varied keys', MOST_ARRAY_AXES - 1);
  }
}

function shapeOf(scenario: Scenario): number[] {
  const { vary, realizations } = sweepOf(scenario);
  return [...Object.values(vary).map((values) => values.length), realizations];
}

function variablesOf(stored: StoredSweep): { variables: Record<string, Variable>; axisNames: string[] } {
  const { vary } = sweepOf(stored.scenario);
  const arrays = arraysOf(stored);
  const [before, after] = aroundTwins(arrays).map((part) =>
    Object.fromEntries(part.map(({ key, array }) => [columnNameOf(key), array])),
  );
  const taken = [...Object.keys({ ...before, ...after }), 'axisNames', 'realization'];
  const nameOf = namer(taken, MOST_NAME_CHARACTERS);
  // MATLAB's names start with a letter.
  const { names, twins } = variedColumnsOf(vary, (key) => nameOf(key.replace(/^(?![a-z])/i, 'x')));
  const axisNames = [...names, 'realization'];
  const vector = (re: number[]): Variable => ({ shape: [re.length], re });
  const variables: Record<string, Variable> = { axisNames, ...before };
  [...Object.values(vary), range(stored.realizations)].forEach((values: unknown[], axis) => {
    variables[axisNames[axis]] = values.every((value) => typeof value === 'number')
      ? vector(values)
      : values.map((value) => (typeof value === 'string' ? value : cellOf(value)));
  });
  for (const { key, name, numberOf } of twins)
    variables[name] = vector(vary[key].map((value) => numberOf(value) ?? NaN));
  return { variables: { ...variables, ...after }, axisNames };
}

function arraysOf(stored: StoredSweep): { key: string; array: Variable }[] {
  const shape = shapeOf(stored.scenario);
  const empty = (): Float64Array => new Float64Array(entryCount(shape)).fill(NaN);
  const [arrays, failed] = [ARRAYS.map(empty), empty()];
  stored.points.forEach((point, index) => {
    const start = columnMajorOf(index, shape.slice(0, -1));
    for (const { realization, scalars } of stored.runsAt(point)) {
      const at = start + realization * stored.points.length;
      failed[at] = Number(!scalars);
      ARRAYS.forEach(({ name, numberOf }, array) => {
        const value = scalars?.[name] ?? null;
        if (value !== null) arrays[array][at] = numberOf(value);
      });
    }
  });
  return [
    ...ARRAYS.map(({ key }, index) => ({ key, array: { shape, re: arrays[index] } })),
    { key: 'failed', array: { shape, re: failed } },
  ];
}

/** Among points the last key changes fastest, and in the files the first. */
function columnMajorOf(rowMajor: number, shape: number[]): number {
  let [rest, place] = [rowMajor, 0];
  for (const length of shape.toReversed())
    [rest, place] = [Math.floor(rest / length), place * length + (rest % length)];
  return place;
}
