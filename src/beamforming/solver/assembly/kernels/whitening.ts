// The Cholesky factor L of I + A Aᴴ, and products and solves with it. Each row of `vectors` is replaced by its answer.
import { add, both, complex, conj, even, firsts, mul, scaled, seconds, squaredSize, sub } from './lanes';
import { bytesOf, CELL, IM, innerProduct, squaredNorm, subtractMultiple, Wide } from './wide';

/**
 * L, where A has a column √y·h for each user whose y·|h|² is not negligible. The tape holds each user's y, then the real
 * parts of each h, and then the imaginary parts.
 */
export function factorPriced(tape: usize, users: i32, antennas: i32, negligible: f64): Wide {
  const rowBytes: usize = antennas << 3;
  const toIm = users * rowBytes;
  const channels = tape + (users << 3);
  const counted = new StaticArray<i32>(users);
  let count = 0;
  for (let user = 0; user < users; user++) {
    let gain = 0.0;
    for (let at = channels + user * rowBytes, end = at + rowBytes; at < end; at += 8)
      gain += squaredSize(complex(load<f64>(at), load<f64>(at + toIm)));
    if (!(load<f64>(tape + (user << 3)) * gain <= negligible)) counted[count++] = user;
  }
  const a = new Wide(even(antennas), count);
  for (let column = 0; column < count; column++) {
    const root = sqrt(load<f64>(tape + (counted[column] << 3)));
    for (let row = 0, at = channels + counted[column] * rowBytes; row < antennas; row++, at += 8)
      a.set(row, column, scaled(root, complex(load<f64>(at), load<f64>(at + toIm))));
  }
  const factor = new Wide(a.rows, a.rows);
  factorGram(a, factor);
  return factor;
}

/** Writes L into `factor`, which is zero. Both have an even number of rows, and are worked two rows at a time. */
export function factorGram(a: Wide, factor: Wide): void {
  for (let row = 0; row < a.rows; row += 2) {
    for (let column = 0; column < row; column++) writeTwoEntries(a, factor, row, column);
    const pivot = sqrt(1 + remainingSquare(a, factor, row));
    const corner = scaled(
      1 / pivot,
      sub(
        innerProduct(a.row(row), a.row(row + 1), a.stride),
        innerProduct(factor.row(row), factor.row(row + 1), bytesOf(row)),
      ),
    );
    factor.set(row, row, complex(pivot, 0));
    factor.set(row + 1, row + 1, complex(sqrt(1 + remainingSquare(a, factor, row + 1) - squaredSize(corner)), 0));
    factor.set(row + 1, row, corner);
  }
}

/** The diagonal entry of A Aᴴ, less what the factor's cells to its left account for. */
function remainingSquare(a: Wide, factor: Wide, row: i32): f64 {
  return squaredNorm(a.row(row), a.stride) - squaredNorm(factor.row(row), bytesOf(row & ~1));
}

/** L[row, column] and the entry below it, which share their loads. Nearly all of the time is spent here. */
function writeTwoEntries(a: Wide, factor: Wide, row: i32, column: i32): void {
  let upperRe = both(0);
  let upperIm = both(0);
  let lowerRe = both(0);
  let lowerIm = both(0);
  // The first pass sums over the factor's earlier columns, and the second takes that from the sum over A's.
  for (let pass = 0; pass < 2; pass++) {
    const matrix = pass == 0 ? factor : a;
    let j = matrix.row(column);
    const end = j + (pass == 0 ? bytesOf(column) : a.stride);
    for (let upper = matrix.row(row), lower = matrix.row(row + 1); j < end; j += CELL, upper += CELL, lower += CELL) {
      const jRe = v128.load(j);
      const jIm = v128.load(j, IM);
      let iRe = v128.load(upper);
      let iIm = v128.load(upper, IM);
      upperRe = add(upperRe, add(mul(jRe, iRe), mul(jIm, iIm)));
      upperIm = add(upperIm, sub(mul(jRe, iIm), mul(jIm, iRe)));
      iRe = v128.load(lower);
      iIm = v128.load(lower, IM);
      lowerRe = add(lowerRe, add(mul(jRe, iRe), mul(jIm, iIm)));
      lowerIm = add(lowerIm, sub(mul(jRe, iIm), mul(jIm, iRe)));
    }
    upperRe = f64x2.neg(upperRe);
    upperIm = f64x2.neg(upperIm);
    lowerRe = f64x2.neg(lowerRe);
    lowerIm = f64x2.neg(lowerIm);
  }
  const by = -1 / pivotOf(factor, column);
  factor.set(row, column, scaled(by, add(firsts(upperRe, upperIm), seconds(upperRe, upperIm))));
  factor.set(row + 1, column, scaled(by, add(firsts(lowerRe, lowerIm), seconds(lowerRe, lowerIm))));
}

export function pivotOf(factor: Wide, k: i32): f64 {
  return load<f64>(factor.address(k, k));
}

/** L⁻¹x. The vectors take turns, so that none waits for its own last entry. */
export function solveLower(factor: Wide, vectors: Wide): void {
  const solved = new Wide(vectors.rows, vectors.columns);
  for (let k = 0; k < vectors.columns; k++) {
    const reciprocal = 1 / pivotOf(factor, k);
    // The inner product conjugates L, so `solved` holds conjugates too.
    for (let row = 0; row < vectors.rows; row++) {
      const known = conj(innerProduct(factor.row(k), solved.row(row), bytesOf(k)));
      const entry = scaled(reciprocal, sub(vectors.get(row, k), known));
      vectors.set(row, k, entry);
      solved.set(row, k, conj(entry));
    }
  }
}

/** L⁻ᴴx, as the conjugate of L⁻ᵀ x̄. */
export function solveAdjoint(factor: Wide, vectors: Wide): void {
  conjugate(vectors);
  for (let k = vectors.columns - 1; k >= 0; k--) {
    const reciprocal = 1 / pivotOf(factor, k);
    for (let row = 0; row < vectors.rows; row++) {
      const entry = scaled(reciprocal, vectors.get(row, k));
      subtractMultiple(entry, factor.row(k), vectors.row(row), bytesOf(k));
      vectors.set(row, k, entry);
    }
  }
  conjugate(vectors);
}

/** Lᴴx, as the conjugate of Lᵀ x̄. */
export function multiplyAdjoint(factor: Wide, vectors: Wide): void {
  conjugate(vectors);
  for (let k = 0; k < vectors.columns; k++) {
    for (let row = 0; row < vectors.rows; row++) {
      const entry = vectors.get(row, k);
      vectors.set(row, k, both(0));
      subtractMultiple(f64x2.neg(entry), factor.row(k), vectors.row(row), bytesOf(k + 1));
    }
  }
  conjugate(vectors);
}

function conjugate(matrix: Wide): void {
  for (let at = matrix.data; at < matrix.row(matrix.rows); at += CELL) v128.store(at, f64x2.neg(v128.load(at, IM)), IM);
}
