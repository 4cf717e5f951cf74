// The wire between the engine and Python, whichever started the other: calls and their answers, as lines of JSON.
// docs/python.md describes it, and python/cobeam/_wire.py is the other end.
import { readSync, writeSync } from 'node:fs';
import { InputError } from '../errors/input-error.js';

export const WIRE_VERSION = 1;

const CHUNK_BYTES = 1 << 16;
const NEWLINE = 10;
/** JSON never has it. It ends a long read, which a Ctrl-C that came just before would not. */
const PULSE = '\0';

type Nested = ArrayLike<number | null> | readonly Nested[];

/** Numbers that travel in base64, and arrive as a NumPy array. */
export class WireArray {
  readonly shape: number[] = [];

  /** Null becomes NaN. */
  constructor(
    private readonly re: Nested,
    private readonly im?: Nested,
  ) {
    for (let list: unknown = re; typeof list === 'object' && list !== null; list = (list as Nested)[0])
      this.shape.push((list as Nested).length);
  }

  toJSON(): object {
    const parts = this.im ? [this.re, this.im] : [this.re];
    const numbers = new Float64Array(this.shape.reduce((count, length) => count * length, parts.length));
    parts.forEach((part, at) => {
      const put = (list: Nested, depth: number): void => {
        for (let index = 0; index < list.length; index++)
          if (depth > 1) put(list[index] as Nested, depth - 1);
          else [numbers[at], at] = [(list[index] as number | null) ?? NaN, at + parts.length];
      };
      put(part, this.shape.length);
    });
    return { $: this.im ? 'complex' : 'real', shape: this.shape, data: Buffer.from(numbers.buffer).toString('base64') };
  }
}

/** A call failed at the other end. */
export class RemoteError extends Error {
  constructor(
    /** `input` for a user's mistake. */
    readonly kind: string,
    message: string,
  ) {
    super(message);
  }
}

export class WireClosed extends Error {}

type Line = { call?: string; args?: unknown[]; value?: unknown; error?: { kind: string; message: string } };
export type Serve = (call: string, args: unknown[]) => unknown;

/** Both descriptors must block. Calls nest: while one end waits for an answer, it serves the other's calls. */
export class Wire {
  private readonly chunk = Buffer.allocUnsafe(CHUNK_BYTES);
  private unread = Buffer.alloc(0);

  constructor(
    private readonly from: number,
    private readonly to: number,
  ) {}

  /** An InputError that `serve` throws goes to the other end, and any other ends the call. */
  call(call: string, args: unknown[], serve: Serve): unknown {
    this.write({ call, args });
    for (;;) {
      const line = this.read();
      if (line.error) throw new RemoteError(line.error.kind, line.error.message);
      if (line.call === undefined) return line.value;
      try {
        this.write({ value: serve(line.call, line.args ?? []) });
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        this.write({ error: { kind: 'input', message: error.message } });
      }
    }
  }

  write(line: Line): void {
    const bytes = Buffer.from(`${JSON.stringify(line, withWords)}\n`);
    try {
      for (let at = 0; at < bytes.length;) at += writeSync(this.to, bytes, at);
    } catch (error) {
      throw (error as NodeJS.ErrnoException).code === 'EPIPE' ? new WireClosed() : error;
    }
  }

  read(): Line {
    const pieces: Buffer[] = [];
    let end: number;
    while ((end = this.unread.indexOf(NEWLINE)) < 0) {
      if (this.unread.length > 0) pieces.push(Buffer.from(this.unread));
      const count = readSync(this.from, this.chunk, 0, CHUNK_BYTES, null);
      if (count === 0) throw new WireClosed();
      this.unread = this.chunk.subarray(0, count);
    }
    const text = Buffer.concat([...pieces, this.unread.subarray(0, end)]).toString();
    this.unread = this.unread.subarray(end + 1);
    return JSON.parse(text.replaceAll(PULSE, ''), text.includes('"$"') ? revived : undefined);
  }
}

const withWords = (_: string, value: unknown): unknown =>
  typeof value === 'number' && !Number.isFinite(value) ? { $: 'number', data: String(value) } : value;

/** A real array becomes nested lists, and a complex one `{ re, im }` of them. */
function revived(_: string, value: unknown): unknown {
  const { $: kind, shape = [], data } = (value ?? {}) as { $?: string; shape?: number[]; data?: unknown };
  if (typeof data !== 'string') return value;
  if (kind === 'number') return Number(data);
  if (kind !== 'real' && kind !== 'complex') return value;
  const bytes = Buffer.from(data, 'base64');
  const stride = kind === 'real' ? 8 : 16;
  const partFrom = (start: number): unknown => {
    let at = start - stride;
    const take = (depth: number): unknown =>
      depth === shape.length
        ? bytes.readDoubleLE((at += stride))
        : Array.from({ length: shape[depth] }, () => take(depth + 1));
    return take(0);
  };
  return kind === 'real' ? partFrom(0) : { re: partFrom(0), im: partFrom(8) };
}
