// Checks of the plain values that code which is not ours hands over. Each refusal names the value and the cure.
import { InputError } from '../errors/input-error.js';
import { MOST_MESSAGE_DEPTH, MOST_MESSAGE_VALUES, MOST_RECORD_VALUES } from '../errors/limits.js';
import { show, showCount } from '../errors/wording.js';
import type { NestedComplex } from '../math/complex-matrix.js';

export const refuse = (problem: string): never => {
  throw new InputError(problem);
};

export const isList = (value: unknown): value is ArrayLike<unknown> =>
  Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value);
export const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && [Object.prototype, null].includes(Object.getPrototypeOf(value));
export const shown = (value: unknown): string => (value === undefined ? 'undefined' : show(value));

export function checkList(list: unknown, name: string, length: number, each: string): void {
  const fault = !isList(list) ? `is ${shown(list)}` : list.length !== length && `has length ${list.length}`;
  if (fault) refuse(`${name} ${fault}. Give a list of ${length}, one for each ${each}.`);
}

export function numberIn(value: unknown, name: string, least: number, most: number, orElse = ''): number {
  if (Number.isFinite(value) && (value as number) >= least && (value as number) <= most) return value as number;
  const span = most < Infinity ? `from ${least} to ${most}` : `of at least ${least}`;
  return refuse(`${name} is ${shown(value)}. Give a finite number ${span}${orElse}.`);
}

export const wholeIn = (value: unknown, name: string, least: number, most: number): number =>
  Number.isInteger(value) && (value as number) >= least && (value as number) <= most
    ? (value as number)
    : refuse(`${name} is ${shown(value)}. Give a whole number from ${least} to ${showCount(most)}.`);

export const choiceIn = <Choice>(value: Choice, name: string, choices: readonly unknown[]): Choice =>
  choices.includes(value) ? value : refuse(`${name} is ${shown(value)}. Give one of ${choices.join(', ')}.`);

/** The limit keeps every received power finite. */
export function matrixIn(
  matrix: NestedComplex,
  name: string,
  [rows, each]: [number, string],
  antennas: number,
): NestedComplex {
  const [re, im] = (['re', 'im'] as const).map((part) => {
    checkList(matrix?.[part], `${name}.${part}`, rows, each);
    return Array.from(matrix[part], (row, at) => {
      checkList(row, `${name}.${part}[${at}]`, antennas, 'antenna');
      return Array.from(row, (entry, antenna) =>
        typeof entry === 'number' && Math.abs(entry) <= 1e100
          ? entry
          : refuse(`${name}.${part}[${at}][${antenna}] is ${shown(entry)}. Give a finite number, of at most 1e100.`),
      );
    });
  });
  return { re, im };
}

export function valuesIn(
  values: ArrayLike<number>,
  method: string,
  most = MOST_MESSAGE_VALUES,
  isRight = (value: unknown): boolean => typeof value === 'number',
): number[] {
  if (!isList(values)) refuse(`${method}: values is ${shown(values)}. Give a list of numbers.`);
  if (values.length > most)
    refuse(`${method}: values holds more than the limit of ${showCount(most)} numbers. Give fewer.`);
  const list = Array.from(values);
  const wrong = list.findIndex((value) => !isRight(value));
  const kind = typeof list[wrong] === 'number' ? 'finite numbers' : 'numbers';
  return wrong < 0
    ? list
    : refuse(`${method}: values[${wrong}] is ${shown(list[wrong])}. Give a flat list of ${kind}.`);
}

export const finiteIn = (values: ArrayLike<number>, method: string): number[] =>
  valuesIn(values, method, MOST_RECORD_VALUES, Number.isFinite);

/** Only plain data can cross a link, or pass between the simulator and a chart. */
export function copyOf<Data>(data: Data, name: string, depth = 0): Data {
  if (Number.isNaN(data)) refuse(`${name} is NaN. Look for 0/0, or a missing entry, in what led to it.`);
  if (data === null || ['number', 'string', 'boolean', 'undefined'].includes(typeof data)) return data;
  if (depth > MOST_MESSAGE_DEPTH)
    refuse(`${name.split(/[.[]/)[0]} is nested deeper than ${MOST_MESSAGE_DEPTH}, or holds itself. Flatten it.`);
  const copyAt = (item: unknown, key: string | number): unknown =>
    typeof item === 'number' && !Number.isNaN(item)
      ? item
      : copyOf(item, typeof key === 'number' ? `${name}[${key}]` : `${name}.${key}`, depth + 1);
  if (isList(data)) return Array.from(data, copyAt) as Data;
  if (!isRecord(data)) return refuse(`${name} is not plain data. Use numbers, text, booleans, lists and objects.`);
  return Object.fromEntries(Object.entries(data).map(([key, item]) => [key, copyAt(item, key)])) as Data;
}
