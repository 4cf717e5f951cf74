import { SubsetFactor } from './subset-factor.js';

const MAX_PASSES_PER_VARIABLE = 4;

/** The quadratic slopeᵀd - dᵀ·curvature·d / 2 in the step d from `point`, within the box 0 ≤ point + d ≤ caps. */
export class BoxQuadratic {
  readonly point: Float64Array;
  readonly caps: Float64Array;
  readonly slope: Float64Array;
  /** Positive definite, in row-major order, with as many columns as there are variables. */
  readonly curvature: Float64Array;
  private readonly free: SubsetFactor;
  private readonly isFree: Uint8Array;
  private readonly step: Float64Array;

  constructor(capacity: number) {
    this.point = new Float64Array(capacity);
    this.caps = new Float64Array(capacity);
    this.slope = new Float64Array(capacity);
    this.curvature = new Float64Array(capacity * capacity);
    this.free = new SubsetFactor(capacity);
    this.isFree = new Uint8Array(capacity);
    this.step = new Float64Array(capacity);
  }

  /** Moves `point` and `slope` to the maximum over `size` variables, by an active-set method that ascends in every pass. */
  maximise(size: number): void {
    const { free, isFree } = this;
    free.count = 0;
    isFree.fill(0);
    for (let i = 0; i < size; i++) if (!this.isBlocked(i)) this.release(i, size);

    for (let pass = 0; pass < MAX_PASSES_PER_VARIABLE * size; pass++) {
      free.solve(this.slope, this.step);
      const blocking = this.advance(size);
      if (blocking >= 0) {
        isFree[free.variables[blocking]] = 0;
        free.remove(blocking);
        continue;
      }
      let held = 0;
      while (held < size && (isFree[held] === 1 || this.isBlocked(held))) held++;
      if (held === size) return;
      this.release(held, size);
    }
  }

  private isBlocked(i: number): boolean {
    return this.slope[i] > 0 ? this.point[i] >= this.caps[i] : this.point[i] <= 0;
  }

  private release(i: number, size: number): void {
    this.isFree[i] = 1;
    this.free.add(i, this.curvature, i * size);
  }

  /** Takes as much of the step as the box allows. Gives the position of the free variable that stopped it, or -1. */
  private advance(size: number): number {
    const { point, caps, slope, curvature, step, isFree } = this;
    const { variables, count } = this.free;
    let length = 1;
    let blocking = -1;
    for (let k = 0; k < count; k++) {
      const i = variables[k];
      const room = Math.abs((step[k] > 0 ? caps[i] - point[i] : point[i]) / step[k]);
      if (room < length) {
        length = room;
        blocking = k;
      }
    }
    for (let k = 0; k < count; k++) {
      const i = variables[k];
      point[i] = Math.min(caps[i], Math.max(0, point[i] + length * step[k]));
      slope[i] *= 1 - length;
    }
    for (let i = 0; i < size && length > 0; i++) {
      if (isFree[i] === 1) continue;
      let change = 0;
      for (let k = 0; k < count; k++) change += curvature[i * size + variables[k]] * step[k];
      slope[i] -= length * change;
    }
    if (blocking >= 0) point[variables[blocking]] = step[blocking] > 0 ? caps[variables[blocking]] : 0;
    return blocking;
  }
}
