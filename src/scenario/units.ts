import { inAnyCase, numberHint, show } from '../errors/wording.js';
import { plainSigns, UNSIGNED } from '../formats/text.js';
import { fromDb } from '../radio/network.js';

/** A kind of value that is written with a unit. */
export interface Quantity {
  name: string;
  example: string;
  /** Each unit, in its proper case, with its conversion to the unit that a run computes in. */
  units: ReadonlyMap<string, (value: number) => number>;
}

function quantity(name: string, example: string, units: Record<string, (value: number) => number>): Quantity {
  return { name, example, units: new Map(Object.entries(units)) };
}

const wholeNs = (nsPerUnit: number) => (value: number) => Math.round(value * nsPerUnit);
const times = (factor: number) => (value: number) => value * factor;
const per = (divisor: number) => (value: number) => value / divisor;

/** To whole nanoseconds. */
export const TIME = quantity('a time', '5 ms', {
  ns: wholeNs(1),
  us: wholeNs(1e3),
  µs: wholeNs(1e3),
  ms: wholeNs(1e6),
  s: wholeNs(1e9),
  min: wholeNs(60e9),
});

/** To bits per second. */
export const RATE = quantity('a rate', '10 Mbps', {
  bps: times(1),
  kbps: times(1e3),
  Mbps: times(1e6),
  Gbps: times(1e9),
});

/** To watts. */
export const POWER = quantity('a power', '-94 dBm', {
  W: per(1),
  mW: per(1e3),
  uW: per(1e6),
  µW: per(1e6),
  nW: per(1e9),
  pW: per(1e12),
  dBm: (value) => fromDb(value - 30),
  dBW: fromDb,
});

/** To hertz. */
export const FREQUENCY = quantity('a frequency', '10 Hz', { Hz: times(1), kHz: times(1e3) });

/** To hertz. */
export const CARRIER = quantity('a carrier frequency', '2 GHz', {
  Hz: times(1),
  kHz: times(1e3),
  MHz: times(1e6),
  GHz: times(1e9),
});

export const BANDWIDTH_HZ: Quantity = { ...CARRIER, name: 'a bandwidth', example: '10 MHz' };

/** To metres per second. */
export const SPEED = quantity('a speed', '3 km/h', { 'km/h': per(3.6), 'm/s': per(1) });

/** To metres. */
export const DISTANCE = quantity('a distance', '500 m', { m: times(1), km: times(1e3) });

/** To bytes. */
export const SIZE = quantity('a size', '10 kB', { bytes: times(1), kB: times(1e3), MB: times(1e6), GB: times(1e9) });

/** Stays in decibels. */
export const DECIBELS = quantity('a ratio in decibels', '10 dB', { dB: per(1) });

/** To a share of 1. */
export const PERCENTAGE = quantity('a percentage', '10 %', { '%': per(100) });

const NUMBER_WITH_UNIT = new RegExp(String.raw`^([+-]?${UNSIGNED})\s*([^\s\d.,]*)$`);

/** Spellings in which letter case could make another unit. Elsewhere it does not matter. */
const AMBIGUOUS: [spelling: RegExp, reason: string][] = [
  [/^M[Ww]$/, 'a capital M means megawatts. For milliwatts write mW'],
  [/^[kKmMgG]b$/, 'a small b means bits. For bytes write a capital B'],
  [/^P[Ww]$/, 'a capital P means petawatts. For picowatts write pW'],
  [/^[kKmMgG]?B(?:[pP][sS]|\/s)$/, 'a capital B means bytes. For bits write a small b, and for bytes multiply by 8'],
];

/** The value of `text` in the unit that a run computes in; NaN if it is not such a quantity. */
export function measure(kind: Quantity, text: string): number {
  const parts = split(text);
  const unit = parts && unitMeant(kind, parts.unit);
  return parts && unit ? kind.units.get(unit)!(parts.value) : NaN;
}

/** `text` with plain signs and its unit in the proper case; undefined if it is not such a quantity. */
export function respellQuantity(kind: Quantity, text: string): string | undefined {
  const parts = split(text);
  const unit = parts && unitMeant(kind, parts.unit);
  return parts && unit ? plainSigns(text).trim().slice(0, -parts.unit.length) + unit : undefined;
}

export const UNITS_TAKEN = 'the units taken are';

/** Why `input` is not such a quantity, and how to write one. */
export function explainQuantity(kind: Quantity, input: unknown): string {
  const units = [...kind.units.keys()].join(', ');
  const cure = `Write ${kind.name} such as ${kind.example}; ${UNITS_TAKEN} ${units}.`;
  if (input === undefined) return `is missing. ${cure}`;
  const parts = typeof input === 'string' || typeof input === 'number' ? split(String(input)) : null;
  if (!parts) return [`cannot be ${show(input)}.`, numberHint(input), cure].filter(Boolean).join(' ');
  if (parts.unit === '') return `${parts.value} has no unit. ${cure}`;
  if (unitMeant(kind, parts.unit)) return `${String(input)} is too large. ${cure}`;
  const reason = ambiguityOf(parts.unit);
  return `the unit ${show(parts.unit)} is not taken here${reason ? `: ${reason}` : ''}. ${cure}`;
}

function unitMeant({ units }: Quantity, written: string): string | undefined {
  if (units.has(written)) return written;
  return ambiguityOf(written) ? undefined : inAnyCase(written, units.keys());
}

function ambiguityOf(unit: string): string | undefined {
  return AMBIGUOUS.find(([spelling]) => spelling.test(unit))?.[1];
}

function split(text: string): { value: number; unit: string } | null {
  const match = NUMBER_WITH_UNIT.exec(plainSigns(text).trim());
  return match && { value: Number(match[1]), unit: match[2] };
}
