// A varied key and its values, in words and along an axis.
import { isModulePath } from '../../scenario/schema/fields.js';
import { inTableUnit, TABLE_UNITS } from '../../scenario/table-units.js';
import { cellOf } from '../../study/sweep/plan.js';
import type { PointSummary } from '../../study/sweep/statistics.js';
import { fileNameOf } from '../format.js';

/** The keys whose own parts would not make a label. */
const WORDS = new Map([
  ['network.antennas', 'Antennas per station'],
  ['network.sinrTarget', 'SINR target'],
  ['network.maxPower', 'Power limit'],
  ['network.noise', 'Noise power'],
  ['channel.model', 'Channel model'],
  ['channel.path', 'Channel file'],
  ['channel.path.re', 'File of real parts'],
  ['channel.path.im', 'File of imaginary parts'],
  ['channel.doppler', 'Doppler shift'],
  ['channel.carrier', 'Carrier frequency'],
  ['channel.minDistance', 'Minimum distance'],
  ['channel.attach', 'Attachment'],
  ['channel.penetration', 'Penetration loss'],
  ['backhaul.ordered', 'Ordered delivery'],
  ['backhaul.retransmitAfter', 'Retransmission timeout'],
  ['backhaul.rerouteAfter', 'Rerouting time'],
  ['backhaul.crossTraffic.load', 'Cross-traffic load'],
  ['backhaul.scalarBits', 'Bits per scalar'],
  ['backhaul.quantizeBits', 'Quantization bits'],
  ['protocol.waitFor', 'Waiting time'],
  ['protocol.interference', 'Interference level'],
  ['protocol.margin', 'SINR margin'],
  ['stop.rounds', 'Round limit'],
]);

/** Sections that go without saying. */
const SECTION = /^(network|channel|protocol(\.options)?|stop|measure)\./;

/** Such as "Users per group". A key with an index, such as `script.2.at`, has no better name than its own. */
export function wordsOf(key: string): string {
  if (!/^[a-z.]+$/i.test(key)) return key;
  const parts = key
    .replace(SECTION, '')
    .replace(/(?<=[a-z])[A-Z](?![A-Z])/g, (capital) => ` ${capital.toLowerCase()}`)
    .replaceAll('.', ' ');
  // A single letter is a symbol, whose case matters.
  return WORDS.get(key) ?? parts.replace(/^[a-z](?=[a-z])/, (letter) => letter.toUpperCase());
}

/** Where a key's values lie along an axis. */
interface Ruler {
  unit: string;
  positionOf: (value: unknown) => number;
}

/** Undefined unless the values are all numbers, or all quantities of one kind. */
export function rulerOf(values: unknown[]): Ruler | undefined {
  const rulers: Ruler[] = [
    { unit: '', positionOf: (value) => (typeof value === 'number' ? value : NaN) },
    ...TABLE_UNITS.map((unit) => ({
      unit: unit.symbol ?? unit.name,
      positionOf: (value: unknown) => inTableUnit(unit, value) ?? NaN,
    })),
  ];
  return rulers.find(({ positionOf }) => values.every((value) => Number.isFinite(positionOf(value))));
}

/** A varied value for reading: as written, less quotes and outer braces. A scheme and its objective need no keys. */
export function labelOf(value: unknown): string {
  if (typeof value === 'string') return value;
  const { scheme, objective, ...rest } = Object(value) as Record<string, unknown>;
  if (typeof scheme === 'string' && typeof objective === 'string')
    return [scheme, objective, ...(Object.keys(rest).length > 0 ? [labelOf(rest)] : [])].join(', ');
  return cellOf(value).replace(/^\{(.+)\}$/, '$1');
}

const MODULE_KEY = /(^|\.)(scheme|step|operator|model)$/;

/** The points with each module's path cut to its file name, and as many folders as tell it from the others. */
export function withShortPaths<Row extends Pick<PointSummary, 'values'>>(points: Row[]): Row[] {
  const paths = new Set<string>();
  const renamed = (rename: (path: string) => string): Row[] =>
    points.map((point) => {
      const json = JSON.stringify(point.values, (key, value) =>
        MODULE_KEY.test(key) && isModulePath(value) ? rename(value) : value,
      );
      return { ...point, values: JSON.parse(json) };
    });
  renamed((path) => (paths.add(path), path));
  const shortest = (path: string, parts = 1): string => {
    const name = fileNameOf(path, parts);
    const isShared = [...paths].some((other) => other !== path && fileNameOf(other, parts) === name);
    return isShared && name.length < path.length ? shortest(path, parts + 1) : name;
  };
  const names = new Map([...paths].map((path) => [path, shortest(path)]));
  return paths.size > 0 ? renamed((path) => names.get(path)!) : points;
}

/** Keeps text that runs from right to left from reordering what stands beside it. */
export function isolated(text: string): string {
  return /[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]/.test(text) ? `\u2068${text}\u2069` : text;
}

export function settingOf(keys: string[], values: Record<string, unknown>): string {
  return keys.map((key) => `${wordsOf(key)} = ${isolated(labelOf(values[key]))}`).join('; ');
}
