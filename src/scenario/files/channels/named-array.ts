/** An n-dimensional array, laid out as its file had it. */
export interface NamedArray {
  /** Dotted inside a struct or object; empty when the array is the whole file. */
  readonly name: string;
  readonly shape: readonly number[];
  readonly order: 'rowMajor' | 'columnMajor';
  readonly re: Float64Array;
  /** Absent from a real array. */
  readonly im?: Float64Array;
  /** From one cell, or one element of a struct array. It is taken for the channel only by name. */
  readonly isPart?: boolean;
}

/** A variable that cannot be a channel, remembered so that a message can say why. */
interface SkippedVariable {
  readonly name: string;
  /** Completes "H is …". */
  readonly kind: string;
}

/** What a format's reader finds in a file. */
export interface Contents {
  readonly arrays: NamedArray[];
  readonly skipped: SkippedVariable[];
}

export function entryCount(shape: readonly number[]): number {
  return shape.reduce((product, length) => product * length, 1);
}

export function showShape(shape: readonly number[]): string {
  return shape.length === 0 ? 'a scalar' : shape.join('×');
}

export function showName({ name }: { name: string }): string {
  return name === '' ? 'the array' : name;
}

export function memberName(parent: string, member: string): string {
  return parent === '' ? member : `${parent}.${member}`;
}
