const float = new Float64Array(1);
const halves = new Int32Array(float.buffer);

const MARK = { endOfText: -1, endOfList: -2, endOfObject: -3, true: -4, false: -5, nothing: -6 } as const;

/** A fast 64-bit hash of plain data, for telling runs apart. Not cryptographic. */
export class Hash {
  private low = 0x243f6a88;
  private high = 0x13198a2e;

  add(value: unknown): this {
    if (typeof value === 'number') return this.number(value);
    if (typeof value === 'string') return this.text(value);
    if (Array.isArray(value) || value instanceof Float64Array) {
      for (let at = 0; at < value.length; at++) this.add(value[at]);
      return this.endList();
    }
    if (typeof value === 'object' && value !== null) {
      for (const key in value) this.add((value as Record<string, unknown>)[key]);
      return this.endObject();
    }
    return this.mix(value === true ? MARK.true : value === false ? MARK.false : MARK.nothing);
  }

  number(value: number | null): this {
    if (value === null) return this.mix(MARK.nothing);
    float[0] = value;
    return this.mix(halves[0]).mix(halves[1]);
  }

  text(value: string): this {
    for (let at = 0; at < value.length; at++) this.mix(value.charCodeAt(at));
    return this.mix(MARK.endOfText);
  }

  endList(): this {
    return this.mix(MARK.endOfList);
  }

  endObject(): this {
    return this.mix(MARK.endOfObject);
  }

  hex(): string {
    return hexOf(avalanche(this.high ^ avalanche(this.low))) + hexOf(avalanche(this.low));
  }

  private mix(word: number): this {
    const low = Math.imul(this.low ^ word, 0x9e3779b1);
    const high = Math.imul(this.high + word, 0x85ebca77);
    this.low = ((low ^ (low >>> 15)) + high) | 0;
    this.high = high ^ (high >>> 13) ^ this.low;
    return this;
  }
}

/** In two halves, as `toString(16)` is slow from 2³¹ on. */
function hexOf(word: number): string {
  return (word >>> 16).toString(16).padStart(4, '0') + (word & 0xffff).toString(16).padStart(4, '0');
}

function avalanche(word: number): number {
  const once = Math.imul(word ^ (word >>> 16), 0x7feb352d);
  const twice = Math.imul(once ^ (once >>> 15), 0x846ca68b);
  return twice ^ (twice >>> 16);
}
