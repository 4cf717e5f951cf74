const LOST_PIVOT = 1e-15;

/** The Cholesky factor of a positive definite matrix on a subset of its variables, which join and leave one by one. */
export class SubsetFactor {
  /** The subset, in the order of the factor's rows. */
  readonly variables: Int32Array;
  count = 0;
  private readonly lower: Float64Array;

  constructor(private readonly capacity: number) {
    this.variables = new Int32Array(capacity);
    this.lower = new Float64Array(capacity * capacity);
  }

  /** `entries` holds the variable's row of the matrix, from `start` on. */
  add(variable: number, entries: Float64Array, start: number): void {
    const { lower, variables, capacity, count } = this;
    const first = count * capacity;
    const diagonal = entries[start + variable];
    let pivot = diagonal;
    for (let column = 0; column < count; column++) {
      let rest = entries[start + variables[column]];
      let j = column * capacity;
      for (let i = first, end = first + column; i < end; i++, j++) rest -= lower[i] * lower[j];
      rest /= lower[j];
      lower[first + column] = rest;
      pivot -= rest * rest;
    }
    // A pivot lost to rounding gives way to a large one, which keeps that unknown small.
    lower[first + count] = Math.sqrt(pivot > LOST_PIVOT * diagonal ? pivot : diagonal);
    variables[this.count++] = variable;
  }

  /** Closes the gap of the variable at `position`, and rotates pairs of columns until the factor is triangular again. */
  remove(position: number): void {
    const { lower, variables, capacity } = this;
    const count = --this.count;
    for (let row = position; row < count; row++) {
      variables[row] = variables[row + 1];
      for (let at = row * capacity, end = at + row + 1; at <= end; at++) lower[at] = lower[at + capacity];
    }
    for (let column = position; column < count; column++) {
      const diagonal = column * capacity + column;
      const length = Math.sqrt(lower[diagonal] ** 2 + lower[diagonal + 1] ** 2);
      const cos = lower[diagonal] / length;
      const sin = lower[diagonal + 1] / length;
      for (let at = diagonal; at < count * capacity; at += capacity) {
        const left = lower[at];
        const right = lower[at + 1];
        lower[at] = cos * left + sin * right;
        lower[at + 1] = cos * right - sin * left;
      }
    }
  }

  /** Solves matrix · x = right on the subset. `right` is indexed by variable, and `x` by position. */
  solve(right: Float64Array, x: Float64Array): void {
    const { lower, variables, capacity, count } = this;
    for (let row = 0; row < count; row++) {
      let rest = right[variables[row]];
      let at = row * capacity;
      for (let column = 0; column < row; column++, at++) rest -= lower[at] * x[column];
      x[row] = rest / lower[at];
    }
    for (let row = count - 1; row >= 0; row--) {
      const solved = (x[row] /= lower[row * capacity + row]);
      for (let column = 0, at = row * capacity; column < row; column++, at++) x[column] -= lower[at] * solved;
    }
  }
}
