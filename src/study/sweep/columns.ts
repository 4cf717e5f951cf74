// What columns are called in tables and arrays, and where they stand.
import { RESULT_SCALARS } from '../../scenario/result-scalars.js';
import type { SweepSection } from '../../scenario/schema/sweep.js';
import { inTableUnit, TABLE_UNITS } from '../../scenario/table-units.js';

/** A varied key with a unit, as plain numbers. */
export interface Twin {
  key: string;
  /** Such as `backhaul_latency_ms`. */
  name: string;
  /** Null for a value such as `none`, or a distribution. */
  numberOf: (value: unknown) => number | null;
}

const SCALAR_NAMES = RESULT_SCALARS.map(({ name }) => name);
/** Version 0.2.0 put the twins after this scalar's columns, and there they stay. */
const LAST_BEFORE_TWINS = SCALAR_NAMES.indexOf('longestOutageMs');

/**
 * The columns that stand before the twins, in the order given, and those after them, scalar by scalar. So a new scalar
 * moves no column. A `key` is a scalar's name, perhaps with one of its values, or any other word.
 */
export function aroundTwins<Column extends { key: string }>(columns: Column[]): [before: Column[], after: Column[]] {
  const placeOf = ({ key }: Column): number => SCALAR_NAMES.findIndex((name) => `${key}.`.startsWith(`${name}.`));
  return [
    columns.filter((column) => placeOf(column) <= LAST_BEFORE_TWINS),
    columns.filter((column) => placeOf(column) > LAST_BEFORE_TWINS).sort((a, b) => placeOf(a) - placeOf(b)),
  ];
}

/** One that MATLAB and pandas take as an identifier. */
export function columnNameOf(key: string): string {
  return key.replace(/\W+/g, '_');
}

/** Gives out column names, each once: a repeat ends in `_2`, `_3` and so on. */
export function namer(taken: string[] = [], mostCharacters = Infinity): (key: string) => string {
  const given = new Set(taken);
  return (key) => {
    for (let copy = 1; ; copy++) {
      const end = copy > 1 ? `_${copy}` : '';
      const name = columnNameOf(key).slice(0, mostCharacters - end.length) + end;
      if (given.has(name)) continue;
      given.add(name);
      return name;
    }
  };
}

/** No two share a name, even if a protocol has both the options `wait: 2 ms` and `wait_ms`. */
export function variedColumnsOf(vary: SweepSection['vary'], nameOf = namer()): { names: string[]; twins: Twin[] } {
  const names = Object.keys(vary).map(nameOf);
  const twins = Object.entries(vary).flatMap(([key, values]) =>
    TABLE_UNITS.filter((unit) =>
      values.some((value) => typeof value === 'string' && inTableUnit(unit, value) !== null),
    ).map((unit): Twin => ({
      key,
      name: nameOf(`${key}.${unit.name}`),
      numberOf: (value) => inTableUnit(unit, value),
    })),
  );
  return { names, twins };
}
