import { stringify } from 'yaml';
import { showCount } from '../errors/wording.js';
import { toDb } from '../radio/network.js';
import { PLOTTED, type ResultScalar, type ScalarValue } from '../scenario/result-scalars.js';
import type { Scenario } from '../scenario/scenario.js';
import { isModulePath } from '../scenario/schema/fields.js';

/** Rounds for reading, with no trailing zeros. */
export function significant(value: number, digits = 4): string {
  return String(Number(value.toPrecision(digits))).replace('Infinity', '∞');
}

export function formatMs(ms: number, digits = 4): string {
  if (ms >= 10_000) return `${significant(ms / 1000, digits)} s`;
  return ms > 0 && ms < 0.1 ? `${significant(ms * 1000, digits)} µs` : `${significant(ms, digits)} ms`;
}

export function formatWatts(watts: number): string {
  return watts > 0 ? `${significant(watts, 5)} W (${toDb(watts).toFixed(2)} dBW)` : '0 W';
}

export function formatPercent(share: number): string {
  return Math.abs(share) < 1e-5 ? '0.00 %' : `${share >= 10 ? Math.round(100 * share) : significant(100 * share, 3)} %`;
}

/** A share of the runs, which is never rounded to all or to none. */
export function percentOf(share: number): string {
  const rounded = Number((100 * share).toPrecision(share < 0.1 ? 2 : 3));
  return `${share < 1 ? Math.min(rounded, 99.9) : rounded} %`;
}

/** Stands for the margin of a user whose beam is zero, in a run's history. */
export const NO_SIGNAL_DB = -1000;

/** Percentiles are known to 0.1 dB, and are null where they fall on users without a signal. */
export function formatSinr(sinrDb: number | null): string {
  return sinrDb === null ? 'no signal' : `${sinrDb.toFixed(1)} dB`;
}

export function formatRate(rate: number, mbps?: number | null): string {
  return `${significant(rate)} bit/s/Hz${typeof mbps === 'number' ? ` (${significant(mbps)} Mbps)` : ''}`;
}

export function formatMargin(marginDb: number): string {
  if (marginDb <= NO_SIGNAL_DB) return 'no signal';
  return Math.abs(marginDb) < 0.0005 ? '0.000 dB' : `${marginDb > 0 ? '+' : ''}${marginDb.toFixed(3)} dB`;
}

export const scalarNamed = (name: string): ResultScalar => PLOTTED.find((scalar) => scalar.name === name)!;

/** A value of the Result's scalar of that name, with its unit. */
export function formatScalar(name: string, value: ScalarValue): string {
  const { unit, isShare } = scalarNamed(name);
  if (value === null) return '–';
  if (typeof value === 'boolean') return value ? 'yes' : 'no';
  if (typeof value === 'string') return value;
  if (isShare) return formatPercent(value);
  if (unit === 'ms') return formatMs(value);
  if (name.startsWith('sinr')) return formatSinr(value);
  if (unit === 'dB') return formatMargin(value);
  return `${Number.isInteger(value) ? showCount(value) : significant(value, 5)} ${unit}`.trim();
}

export { capitalized, counted } from '../errors/wording.js';

/** The last `parts` of a path, which another system may have written. */
export function fileNameOf(path: string, parts = 1): string {
  return path.split(/[\\/]/).slice(-parts).join('/');
}

/** A value as a scenario would write it, on one line. */
export function oneLineOf(value: unknown): string {
  const style = { collectionStyle: 'flow', flowCollectionPadding: false, lineWidth: 0 } as const;
  const yaml = stringify(value, { ...style, aliasDuplicateObjects: false }).trimEnd();
  return /[\r\n]/.test(yaml) ? JSON.stringify(value) : yaml;
}

const BUILT_IN_ONLY = ['coordination', 'waitFor', 'interference', 'step', 'controller', 'centralSolveTime'];

/** As YAML, without the keys that mean nothing to a protocol of one's own. */
export function scenarioTextOf(scenario: Scenario): string {
  const vary = scenario.sweep?.vary ?? {};
  const isOwn = !vary.protocol && [scenario.protocol.scheme, ...(vary['protocol.scheme'] ?? [])].every(isModulePath);
  const keys = Object.entries(scenario.protocol).filter(([key]) => !(isOwn && BUILT_IN_ONLY.includes(key)));
  return stringify({ ...scenario, protocol: Object.fromEntries(keys) }, { aliasDuplicateObjects: false });
}
