import { add, both, bothAt, complex, mul, re, scaled, sub, times, timesI } from './lanes';
import { ENTRY, Square } from './square';

/** Writes the lower triangular L with L Lᴴ = a, where `out` may be `a`. False if a is not positive definite. */
export function cholesky(a: Square, out: Square): bool {
  const size = a.size;
  for (let column = 0; column < size; column++) {
    const pivotRow = out.address(column, 0);
    const pivotEnd = pivotRow + column * ENTRY;
    let reciprocal: f64 = 0;
    for (let row = column; row < size; row++) {
      let byRe = a.get(row, column);
      let byIm = both(0);
      for (let i = out.address(row, 0), j = pivotRow; j < pivotEnd; i += ENTRY, j += ENTRY) {
        byRe = sub(byRe, mul(bothAt(j), v128.load(i)));
        byIm = add(byIm, mul(bothAt(j + 8), v128.load(i)));
      }
      const rest = add(byRe, timesI(byIm));
      if (row > column) {
        out.set(row, column, scaled(reciprocal, rest));
        out.set(column, row, both(0));
      } else {
        if (!(re(rest) > 0)) return false;
        const root = sqrt(re(rest));
        reciprocal = 1 / root;
        out.set(row, row, complex(root, 0));
      }
    }
  }
  return true;
}

/** Replaces a Cholesky factor by its inverse. */
export function invertFactor(factor: Square): void {
  for (let row = 0; row < factor.size; row++) {
    const reciprocal = 1 / re(factor.get(row, row));
    for (let column = 0; column < row; column++) {
      let sum = both(0);
      for (let k = column; k < row; k++) sum = add(sum, times(factor.get(row, k), factor.get(k, column)));
      factor.set(row, column, scaled(-reciprocal, sum));
    }
    factor.set(row, row, complex(reciprocal, 0));
  }
}
