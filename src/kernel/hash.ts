const float = new Float64Array(1);
const halves = new Uint32Array(float.buffer);

/** A fast 64-bit hash of plain data, for telling runs apart. Not cryptographic. */
export class Hash {
  private low = 0x243f6a88;
  private high = 0x13198a2e;

  add(value: unknown): this {
    if (typeof value === 'number') {
      float[0] = value;
      this.mix(halves[0]);
      this.mix(halves[1]);
    } else if (typeof value === 'string') {
      for (let at = 0; at < value.length; at++) this.mix(value.charCodeAt(at));
      this.mix(-1);
    } else if (Array.isArray(value) || value instanceof Float64Array) {
      for (let at = 0; at < value.length; at++) this.add(value[at]);
      this.mix(-2);
    } else if (typeof value === 'object' && value !== null) {
      for (const key in value) this.add((value as Record<string, unknown>)[key]);
      this.mix(-3);
    } else {
      this.mix(value === true ? -4 : value === false ? -5 : -6);
    }
    return this;
  }

  hex(): string {
    const digits = (word: number): string => (avalanche(word) >>> 0).toString(16).padStart(8, '0');
    return digits(this.high ^ avalanche(this.low)) + digits(this.low);
  }

  private mix(word: number): void {
    const low = Math.imul(this.low ^ word, 0x9e3779b1);
    const high = Math.imul(this.high + word, 0x85ebca77);
    this.low = ((low ^ (low >>> 15)) + high) | 0;
    this.high = high ^ (high >>> 13) ^ this.low;
  }
}

function avalanche(word: number): number {
  const once = Math.imul(word ^ (word >>> 16), 0x7feb352d);
  const twice = Math.imul(once ^ (once >>> 15), 0x846ca68b);
  return twice ^ (twice >>> 16);
}
