import { allocate, both, bothAt, mul, sub, Vector, zeros } from './lanes';

const LOST_PIVOT = 1e-15;

/** A real positive semidefinite matrix, and then its Cholesky factor, in the upper triangle. */
@final
export class Symmetric {
  readonly data: usize;
  /** The bytes of a row, padded to four entries. */
  readonly stride: usize;
  /** Of the factor's diagonal. */
  private readonly reciprocals: Vector;

  constructor(readonly size: i32) {
    const stride: usize = ((size + 3) & ~3) << 3;
    this.stride = stride;
    this.data = allocate(size * stride);
    this.reciprocals = zeros(size);
  }

  @inline address(row: i32, column: i32): usize {
    return this.data + row * this.stride + (column << 3);
  }

  @inline get(row: i32, column: i32): f64 {
    return load<f64>(this.address(row, column));
  }

  @inline set(row: i32, column: i32, value: f64): void {
    store<f64>(this.address(row, column), value);
  }

  clear(): void {
    for (let at = this.data, end = this.address(this.size, 0); at < end; at += 16) v128.store(at, both(0));
  }

  /** The upper triangle of M + Mᵀ, for the square matrix M that is stored. */
  addTranspose(): void {
    const stride = this.stride;
    for (let row = 0; row < this.size; row++) {
      const end = this.address(row, this.size);
      for (let upper = this.address(row, row), lower = upper; upper < end; upper += 8, lower += stride) {
        store<f64>(upper, load<f64>(upper) + load<f64>(lower));
      }
    }
  }

  /** Finds U with UᵀU = M. Where a pivot is lost to rounding, `solve` leaves that unknown at zero. */
  factor(): void {
    const data = this.data;
    const stride = this.stride;
    for (let row = 0; row < this.size; row++) {
      const start = this.address(row, 0);
      const before = this.get(row, row);
      const diagonal: usize = row << 3;
      for (let column = diagonal & ~31; column < stride; column += 32) {
        let first = v128.load(start + column);
        let second = v128.load(start + column, 16);
        for (let above = data; above < start; above += stride) {
          const multiple = bothAt(above + diagonal);
          first = sub(first, mul(multiple, v128.load(above + column)));
          second = sub(second, mul(multiple, v128.load(above + column, 16)));
        }
        v128.store(start + column, first);
        v128.store(start + column, second, 16);
      }
      const pivot = this.get(row, row);
      const reciprocal = pivot > LOST_PIVOT * before ? 1 / sqrt(pivot) : 0;
      this.reciprocals[row] = reciprocal;
      for (let at = start + (diagonal & ~15); at < start + stride; at += 16) {
        v128.store(at, mul(both(reciprocal), v128.load(at)));
      }
    }
  }

  /** Replaces x by M⁻¹ x, after `factor`. */
  solve(x: Vector): void {
    const size = this.size;
    const stride = this.stride;
    const reciprocals = this.reciprocals;
    for (let row = 0; row < size; row++) {
      let rest = x[row];
      for (let k = 0, at = this.address(0, row); k < row; k++, at += stride) rest -= load<f64>(at) * x[k];
      x[row] = rest * reciprocals[row];
    }
    for (let row = size - 1; row >= 0; row--) {
      let rest = x[row];
      for (let k = size - 1, at = this.address(row, k); k > row; k--, at -= 8) rest -= load<f64>(at) * x[k];
      x[row] = rest * reciprocals[row];
    }
  }
}
