// The kinds of value that the sections are made of, each with the words of its errors.
import { z } from 'zod';
import { didYouMean, numberHint, show } from '../../errors/wording.js';
import type { TraceKeys } from '../../formats/trace/keys.js';
import { type Duration, LONGEST_NS } from '../../kernel/duration.js';
import { DECIBELS, explainQuantity, measure, PERCENTAGE, POWER, type Quantity, RATE, TIME } from '../units.js';

/** Words a rejected value: `wanted` completes "Write ...". */
export function expecting(wanted: string, words: readonly string[] = []): (issue: { input?: unknown }) => string {
  return ({ input }) => {
    if (input === undefined) return `is missing. Write ${wanted}.`;
    const hint = numberHint(input) ?? didYouMean(input, words);
    return [`cannot be ${show(input)}.`, hint, `Write ${wanted}.`].filter(Boolean).join(' ');
  };
}

/** A mapping that takes only its own keys. The message for unknown keys has one line for each. */
export function mapping<Shape extends z.ZodRawShape>(shape: Shape, hint = ''): z.ZodObject<Shape, z.core.$strict> {
  const keys = Object.keys(shape);
  const explainKey = (key: string): string =>
    `is not a known key. ${didYouMean(key, keys) ?? `The keys here are ${keys.join(', ')}. ${hint}`.trim()}`;
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === 'unrecognized_keys'
        ? issue.keys.map(explainKey).join('\n')
        : expecting(`a mapping with keys among ${keys.join(', ')}`)(issue),
  }) as z.ZodObject<Shape, z.core.$strict>;
}

export function choice<const Word extends string>(...words: Word[]): z.ZodEnum<{ [W in Word]: W }> {
  return z.enum(words, { error: expecting(`one of ${words.join(', ')}`, words) });
}

/** A value with several forms. `wanted` names them all, for a value that resembles none. */
export function either<const Forms extends readonly z.ZodType[]>(wanted: string, forms: Forms): z.ZodUnion<Forms> {
  const words = forms.flatMap((form) => (form instanceof z.ZodEnum ? form.options.map(String) : []));
  return z.union(forms, { error: expecting(wanted, words) });
}

export function wholeNumber(min: number, max?: number): z.ZodNumber {
  const error = expecting(`a whole number ${max === undefined ? `of at least ${min}` : `from ${min} to ${max}`}`);
  const atLeast = z.number({ error }).int({ error, abort: true }).min(min, { error });
  return max === undefined ? atLeast : atLeast.max(max, { error });
}

export function listOf<Item extends z.ZodType>(item: Item, wanted: string): z.ZodArray<Item> {
  const error = expecting(wanted);
  return z.array(item, { error }).min(1, { error });
}

export const flag = z.boolean({ error: expecting('true or false') });

export function text(wanted: string): z.ZodString {
  const error = expecting(wanted);
  return z.string({ error }).min(1, { error, abort: true });
}

/** The kind of quantity that each `withUnit` field takes. Fields derived from one inherit its entry. */
export const quantities = z.registry<{ kind: Quantity }>();

/** Text with a unit, which stays text; `measure` gives its value. */
export function withUnit(kind: Quantity, wanted: string, accepts: (value: number) => boolean): z.ZodString {
  const error = (issue: { input?: unknown }): string => explainQuantity(kind, issue.input);
  return z
    .string({ error })
    .refine((value) => Number.isFinite(measure(kind, value)), { error, abort: true })
    .refine((value) => accepts(measure(kind, value)), { error: expecting(wanted) })
    .register(quantities, { kind });
}

export const time = withUnit(TIME, 'a time from 0 s to 1e6 s', (ns) => ns >= 0 && ns <= LONGEST_NS);
export const positiveTime = withUnit(TIME, 'a time from 1 ns to 1e6 s', (ns) => ns > 0 && ns <= LONGEST_NS);
export const rate = withUnit(RATE, 'a rate of at least 1 bps', (bitsPerSecond) => bitsPerSecond >= 1);
export const power = withUnit(POWER, 'a power above 0 W', (watts) => watts > 0);
export const decibels = withUnit(DECIBELS, 'a ratio from -300 dB to 300 dB', (db) => Math.abs(db) <= 300);

const PROBABILITY = 'a probability from 0 to 1, or a percentage such as 10 %';
export const probability = either(PROBABILITY, [
  z
    .number({ error: expecting(PROBABILITY) })
    .min(0)
    .max(1),
  withUnit(PERCENTAGE, PROBABILITY, (share) => share >= 0 && share <= 1),
]);

export function toProbability(value: z.output<typeof probability>): number {
  return typeof value === 'number' ? value : measure(PERCENTAGE, value);
}

export type ModulePath = `${string}js` | `${string}.py`;
const MODULE_PATH = /\.[mc]?js$/;
export const OR_MODULE = 'or the path of a module, such as ./mine.js';

const PYTHON_PATH = /\.py$/;

export const isPythonPath = (path: string): boolean => PYTHON_PATH.test(path);

export function isModulePath(value: unknown): value is ModulePath {
  return typeof value === 'string' && (MODULE_PATH.test(value) || isPythonPath(value));
}

export const modulePath = z
  .string({ error: expecting('the path of a module, such as ./mine.js') })
  .regex(MODULE_PATH, { abort: true }) as unknown as z.ZodType<ModulePath, ModulePath>;

/** Only a protocol can be written in Python. */
export const schemePath = z
  .string({ error: expecting('the path of a module, such as ./mine.js') })
  .regex(/\.([mc]?js|py)$/, { abort: true }) as unknown as typeof modulePath;

const ns = (written: string): number => measure(TIME, written);

const uniform = z
  .tuple([time, time], { error: expecting('two times, such as [5 ms, 10 ms]') })
  .refine(([min, max]) => !(ns(min) > ns(max)), { error: expecting('the shorter time first') });

const normal = mapping({ mean: time.describe('The mean.'), sd: time.describe('The standard deviation.') });

const exponential = mapping({
  min: time.default('0 ms').describe('The shortest time.'),
  mean: time.describe('The mean of the whole, min included.'),
}).refine(({ min, mean }) => !(ns(min) > ns(mean)), { error: expecting('a mean of at least min, which it includes') });

const pareto = mapping({
  min: positiveTime.describe('The shortest time.'),
  shape: z
    .number({ error: expecting('a number above 0') })
    .positive()
    .describe('The smaller, the heavier the tail.'),
});

const LABEL = 'a value in that column, or a list of them';
const label = either(LABEL, [z.string(), z.number(), z.boolean()]);

const trace = mapping({
  trace: text('the path of a trace').describe('The log of a tool such as ping, or a table of times.'),
  column: either('a heading, or an index from 0', [text('a heading'), wholeNumber(0)])
    .optional()
    .describe('The column of times: its heading, or its index from 0.'),
  unit: choice('s', 'ms', 'us', 'µs', 'ns').optional().describe('The unit of bare numbers.'),
  roundTrip: flag.optional().describe('Whether the times are round trips, which are halved.'),
  where: z
    .record(z.string(), either(LABEL, [...label.options, listOf(label, LABEL)]), {
      error: expecting('a mapping such as { host: site-b }'),
    })
    .optional()
    .describe('Keeps only the rows that have these values under these headings.'),
});

export const DURATION_FORMS =
  'a time such as 5 ms, { uniform: [5 ms, 10 ms] }, { normal: { mean, sd } }, { exponential: { min, mean } }, ' +
  '{ pareto: { min, shape } } or { trace: ping.txt }';

export const duration = either(DURATION_FORMS, [
  time,
  mapping({ uniform: uniform.describe('The shortest and the longest time.') }),
  mapping({ normal: normal.describe('A normal distribution.') }),
  mapping({ exponential: exponential.describe('A fixed time plus an exponential one.') }),
  mapping({ pareto: pareto.describe('A heavy-tailed distribution.') }),
  trace,
]);

/** Gives the one-way delays of a trace file, with null for a lost packet. */
export type LoadTrace = (path: string, keys: TraceKeys) => readonly (number | null)[];

export function toDuration(value: z.output<typeof duration>, loadTrace: LoadTrace): Duration {
  if (typeof value === 'string') return { kind: 'constant', ns: ns(value) };
  if ('uniform' in value) return { kind: 'uniform', minNs: ns(value.uniform[0]), maxNs: ns(value.uniform[1]) };
  if ('normal' in value) return { kind: 'normal', meanNs: ns(value.normal.mean), sdNs: ns(value.normal.sd) };
  if ('pareto' in value) return { kind: 'pareto', minNs: ns(value.pareto.min), shape: value.pareto.shape };
  if ('trace' in value) return { kind: 'trace', delaysNs: loadTrace(value.trace, value) };
  return { kind: 'exponential', minNs: ns(value.exponential.min), meanNs: ns(value.exponential.mean) };
}

/**
 * Fills in what a section does not give, and records that in `filledIn`. A value that still equals its record counts
 * as not given, so a resolved scenario shows the values in force and yet follows a change of what they depend on.
 */
export function fillIn<Defaults extends object, Section extends Partial<Defaults> & { filledIn?: Partial<Defaults> }>(
  section: Section,
  defaults: Defaults,
): Section & Defaults {
  const isGiven = (key: string): boolean => {
    const [value, record] = [section, section.filledIn].map((values) => values?.[key as keyof Defaults]);
    return value !== undefined && JSON.stringify(value) !== JSON.stringify(record);
  };
  const filledIn = Object.fromEntries(Object.entries(defaults).filter(([key]) => !isGiven(key)));
  // The defaults come first only to fix the order of the keys.
  return { ...defaults, ...section, ...filledIn, filledIn };
}

/** The Doppler shift, with the key that gave it and what to write there to stand still. */
export interface Fading {
  dopplerHz: number;
  key: string;
  still: string;
}
