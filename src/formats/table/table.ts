// What long and wide tables of channel gains share.
import { InputError } from '../../errors/input-error.js';
import { show } from '../../errors/wording.js';
import type { Axis, NamedArray } from '../arrays.js';
import { findDelimiter, type Line, linesOf, parseComplex, parseReal } from '../rows.js';
import { decodeText } from '../text.js';

export interface Table {
  lines: readonly Line[];
  delimiter: string;
  /** Nothing follows the last row, not even a line end. */
  endsAbruptly: boolean;
}

/** How many cells there are, users in all of them, and antennas at each. */
export type ChannelSize = Record<'cell' | 'user' | 'antenna', number> & {
  /** Those of the three that are selected from, so that the table may hold more. */
  selected?: readonly Axis[];
};

/** It has the size that was asked for, under its `axes`. */
export type TableArray = NamedArray & { axes: readonly Axis[] };

/** How far down the header, or else the first row, is looked for. */
export const MOST_TITLE_LINES = 100;

export function tableOf(bytes: Uint8Array): Table {
  const text = decodeText(bytes);
  const lines = linesOf(text, (line) => `line ${line}`);
  if (lines.length === 0) throw new InputError('the table has no rows. Save it again, or correct channel.path.');
  return {
    lines,
    delimiter: findDelimiter(lines, (field) => parseComplex(field) !== undefined),
    endsAbruptly: text.endsWith(lines.at(-1)!.text),
  };
}

/** With fewer, a short last number is too likely by chance. */
const FEWEST_TO_COMPARE = 16;

const NOT_FINITE = /nan|inf(inity)?/gi;

/** Reads a table's gains in order, and watches for faults that show only beside the other numbers. */
export class Gains {
  private readonly re: number[] = [];
  private readonly im: number[] = [];
  private readonly firstWith: { point?: Line; comma?: Line } = {};
  private readonly earlier = { count: 0, shortest: Infinity, allHaveExponent: true };
  private latest = '';

  /** Among several realizations, NaN or Inf spoils only its own, so it is kept for that one to be refused. */
  constructor(private readonly keepsNonFinite: boolean) {}

  /** Without `im` if no entry has an imaginary part. `order` lists the entries to take. */
  parts(order?: readonly number[]): Pick<NamedArray, 're' | 'im'> {
    const [re, im] = [this.re, this.im].map((part) => Float64Array.from(order?.map((at) => part[at]) ?? part));
    return { re, im: this.isReal ? undefined : im };
  }

  get isReal(): boolean {
    return this.im.every((im) => im === 0);
  }

  addParts(line: Line, re: string, im: string): void {
    this.re.push(this.real(line, 're', re));
    this.im.push(this.real(line, 'im', im));
  }

  addComplex(line: Line, column: string, field: string): void {
    const value = parseComplex(field) ?? this.nonFinite(field);
    if (!value)
      throw badField(line, column, field, 'a finite number such as 0.5-1.2i; a link that does not exist is 0');
    this.note(line, field);
    this.re.push(value[0]);
    this.im.push(value[1]);
  }

  /** A file cut inside its last number still parses, but that number then looks unlike all the others. */
  checkEnd({ lines, endsAbruptly }: Table): void {
    const { count, shortest, allHaveExponent } = this.earlier;
    const [line, last] = [lines.at(-1)!, this.latest];
    if (!endsAbruptly || count < FEWEST_TO_COMPARE || !line.text.endsWith(last) || !/[\d.]$/.test(last)) return;
    if (lengthOf(last) >= shortest && (!allHaveExponent || /e/i.test(last))) return;
    throw new InputError(
      `${line.place}: the file seems cut short: it stops at ${show(last)}, which is shorter than the other numbers. ` +
        'Save it again; or, if the number is whole, add a line end after it.',
    );
  }

  private real(line: Line, column: string, field: string): number {
    const value = parseReal(field);
    const kept = Number.isNaN(value) ? this.nonFinite(field) : undefined;
    if (Number.isNaN(value) && !kept)
      throw badField(line, column, field, 'a finite number such as -0.5; a link that does not exist is 0');
    this.note(line, field);
    return kept?.[0] ?? value;
  }

  private nonFinite(field: string): [re: number, im: number] | undefined {
    if (!this.keepsNonFinite || !parseComplex(field.replace(NOT_FINITE, '1'))) return undefined;
    return [/nan/i.test(field) ? NaN : Infinity, 0];
  }

  private note(line: Line, field: string): void {
    const { earlier, firstWith, latest } = this;
    // Zeros are short in any format.
    if (/[1-9]/.test(latest)) {
      earlier.count++;
      earlier.shortest = Math.min(earlier.shortest, lengthOf(latest));
      earlier.allHaveExponent &&= /e/i.test(latest);
    }
    this.latest = field;

    if (field.includes('.')) firstWith.point ??= line;
    if (field.includes(',')) firstWith.comma ??= line;
    if (firstWith.point && firstWith.comma) {
      throw new InputError(
        `${firstWith.comma.place} has a comma in a number and ${firstWith.point.place} a point, ` +
          'so one of them may mark thousands. Use one decimal mark throughout.',
      );
    }
  }
}

function lengthOf(number: string): number {
  return number.length - (number.startsWith('-') ? 1 : 0);
}

/** `wanted` completes "Write …". */
export function badField({ place }: Line, column: string, field: string, wanted: string): InputError {
  const found = field === '' ? 'has no value' : `cannot be ${show(field)}`;
  return new InputError(`${place}: column ${column} ${found}. Write ${wanted}.`);
}
