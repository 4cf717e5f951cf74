// Limits of zero leave the solver no interior point, so nulling projects the channels instead.
import { Matrix, SingularValueDecomposition } from 'ml-matrix';
import { type ComplexMatrix, zeros } from '../../math/complex-matrix.js';
import { range } from '../../math/lists.js';

/** A vector lies in a span if no more than this share of its length sticks out. */
const DEPENDENT = 1e-12;

/** The part of each row of `matrix` that is orthogonal to all rows of `others`. A row in their span becomes exactly zero. */
export function projectOff(matrix: ComplexMatrix, others: ComplexMatrix): ComplexMatrix {
  const basis = realBasisOf(others);
  if (!basis) return matrix;
  const { rows, columns } = matrix;
  const whole = new Matrix(range(rows).map((row) => realRow(matrix, row)));
  const remove = (from: Matrix): Matrix => Matrix.sub(from, from.mmul(basis).mmul(basis.transpose()));
  // The second pass removes what rounding left of the first.
  const rest = remove(remove(whole));

  const projected = zeros(rows, columns);
  for (const row of range(rows)) {
    const entries = rest.getRow(row);
    if (Math.hypot(...entries) <= DEPENDENT * Math.hypot(...whole.getRow(row))) continue;
    projected.re.set(entries.slice(0, columns), row * columns);
    projected.im.set(entries.slice(columns), row * columns);
  }
  return projected;
}

/** Orthonormal columns for the span of the rows; null if it is empty. ml-matrix is real, so a row h enters as h and i·h. */
function realBasisOf(matrix: ComplexMatrix): Matrix | null {
  const { rows, columns } = matrix;
  const spanning = range(rows).flatMap((row) => {
    const entries = realRow(matrix, row);
    const norm = Math.hypot(...entries);
    // At unit length a weak row counts as much as a strong one.
    const unit = entries.map((entry) => entry / norm);
    return norm > 0 ? [unit, [...unit.slice(columns).map((im) => -im), ...unit.slice(0, columns)]] : [];
  });
  if (spanning.length === 0) return null;
  const svd = new SingularValueDecomposition(new Matrix(spanning).transpose(), { autoTranspose: true });
  const rank = svd.diagonal.filter((value) => value > DEPENDENT).length;
  return svd.leftSingularVectors.subMatrixColumn(range(rank));
}

/** A row's real parts, then its imaginary parts. */
function realRow({ columns, re, im }: ComplexMatrix, row: number): number[] {
  return [re, im].flatMap((part) => [...part.subarray(row * columns, (row + 1) * columns)]);
}
