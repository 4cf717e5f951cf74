// The `expect` section, and the test of a Result against it.
import { z } from 'zod';
import { NS_PER_MS } from '../../kernel/duration.js';
import { isMapping } from '../overrides.js';
import { RESULT_SCALARS, type ResultScalar, scalarOf, type ScalarValue } from '../result-scalars.js';
import { DECIBELS, measure, PERCENTAGE, POWER, type Quantity, RATE, SIZE, TIME } from '../units.js';
import { choice, either, expecting, mapping, withUnit } from './fields.js';

/** A number in the field's own unit, or text with a unit. */
type Amount = number | string;

/** An exact value, or bounds that count as met when reached. */
type Expected = ScalarValue | { min?: Amount; max?: Amount };

const QUANTITIES: Record<string, Quantity | undefined> = { ms: TIME, W: POWER, dB: DECIBELS, bytes: SIZE, Mbps: RATE };

const quantityOf = ({ unit, isShare }: ResultScalar): Quantity | undefined => (isShare ? PERCENTAGE : QUANTITIES[unit]);

/** In the field's own unit. */
function valueOf(amount: Amount, scalar: ResultScalar): number {
  const kind = quantityOf(scalar);
  if (typeof amount === 'number' || !kind) return Number(amount);
  return measure(kind, amount) / (kind === TIME ? NS_PER_MS : kind === RATE ? 1e6 : 1);
}

function expected(scalar: ResultScalar): z.ZodType<Expected> {
  const { type, unit, nullable, values } = scalar;
  const orNull = (wanted: string, ...forms: z.ZodType<Expected>[]): z.ZodType<Expected> =>
    nullable ? either(`${wanted}, or null`, [...forms, z.null()]) : either(wanted, forms);
  if (values) return choice(...values);
  if (type === 'boolean') return orNull('true or false', z.boolean({ error: expecting('true or false') }));
  if (type === 'string') return orNull('text in quotes', z.string({ error: expecting('text in quotes') }));

  const plain = unit ? `a plain number (it counts in ${unit})` : 'a plain number';
  const number = z.number({ error: expecting(plain) });
  const kind = quantityOf(scalar);
  const wanted = kind ? `${plain}, or ${kind.name} such as ${kind.example}` : plain;
  const forms = kind ? [number, withUnit(kind, wanted, () => true)] : [number];
  const amount = kind ? either(wanted, forms) : number;
  const bounds = mapping({ min: amount.optional(), max: amount.optional() })
    .refine(({ min, max }) => min !== undefined || max !== undefined, { error: expecting('min, max or both') })
    .refine(({ min = -Infinity, max = Infinity }) => !(valueOf(min, scalar) > valueOf(max, scalar)), {
      error: expecting('a min of at most max'),
    });
  return orNull(`${wanted}, or { min, max }`, ...forms, bounds);
}

/** `signalling: { lost: 0 }` becomes `signalling.lost: 0`. */
function dotted(section: unknown): unknown {
  if (!isMapping(section)) return section;
  const isGroup = (key: string): boolean => RESULT_SCALARS.some(({ name }) => name.startsWith(`${key}.`));
  return Object.fromEntries(
    Object.entries(section).flatMap(([key, value]) =>
      isGroup(key) && isMapping(value)
        ? Object.entries(value).map(([inner, innerValue]) => [`${key}.${inner}`, innerValue])
        : [[key, value]],
    ),
  );
}

export const expectSchema = z.preprocess(
  dotted,
  mapping(Object.fromEntries(RESULT_SCALARS.map((scalar) => [scalar.name, expected(scalar).optional()]))),
) as z.ZodType<Record<string, Expected>, Record<string, Expected | Record<string, Expected>>>;

interface UnmetExpectation {
  key: string;
  wanted: string;
  found: string;
}

/** The entries of `expect` that a Result fails. */
export function unmetExpectations(expect: Record<string, Expected>, result: object): UnmetExpectation[] {
  return Object.entries(expect).flatMap(([key, expected]) => {
    const found = scalarOf(result, key);
    const scalar = RESULT_SCALARS.find(({ name }) => name === key)!;
    return meets(found, expected, scalar)
      ? []
      : [{ key, wanted: inWords(expected), found: withOwnUnit(found, expected, scalar) }];
  });
}

function meets(found: ScalarValue, expected: Expected, scalar: ResultScalar): boolean {
  if (typeof expected === 'string' && scalar.type === 'number') return found === valueOf(expected, scalar);
  if (expected === null || typeof expected !== 'object') return found === expected;
  const { min = -Infinity, max = Infinity } = expected;
  return typeof found === 'number' && found >= valueOf(min, scalar) && found <= valueOf(max, scalar);
}

/** The keys without which a field is always null. */
const NEEDS: Record<string, string | undefined> = {
  outage: 'stop.deadline',
  meanPowerW: 'stop.deadline',
  meanRateMbps: 'network.bandwidth',
  rateP5Mbps: 'network.bandwidth',
  marginBoundDb: 'measure.marginBound',
};

/** Beside a bound with a unit, a bare number would be read in that unit. */
function withOwnUnit(found: ScalarValue, expected: Expected, { name, unit, isShare }: ResultScalar): string {
  if (found === null && NEEDS[name]) return `null, as it needs ${NEEDS[name]}`;
  const amounts = isMapping(expected) ? Object.values(expected) : [expected];
  if (typeof found !== 'number' || !amounts.some((amount) => typeof amount === 'string')) return String(found);
  return isShare ? `${100 * found} %` : `${found} ${unit}`;
}

function inWords(expected: Expected): string {
  if (expected === null || typeof expected !== 'object') return String(expected);
  const { min, max } = expected;
  if (min === undefined) return `at most ${max}`;
  return max === undefined ? `at least ${min}` : `from ${min} to ${max}`;
}
