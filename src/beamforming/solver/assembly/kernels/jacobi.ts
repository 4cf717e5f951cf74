import { add, both, firsts, mul, scaled, seconds, squaredSize, sub } from './lanes';
import { CELL, IM, innerProduct, squaredNorm, Wide } from './wide';

const ORTHOGONAL = 1e-15;
const MAX_SWEEPS = 40;

/** One-sided Jacobi: makes the rows f_k orthogonal and keeps Σ f_k f_kᴴ, whose eigenvectors they then are. */
export function rotateRowsApart(matrix: Wide): void {
  for (let sweep = 0, rotated = true; rotated && sweep < MAX_SWEEPS; sweep++) {
    rotated = false;
    for (let first = 0; first < matrix.rows; first++) {
      for (let second = 0; second < first; second++) {
        if (rotatePair(matrix.row(first), matrix.row(second), matrix.stride)) rotated = true;
      }
    }
  }
}

function rotatePair(first: usize, second: usize, bytes: usize): bool {
  const firstSquared = squaredNorm(first, bytes);
  const secondSquared = squaredNorm(second, bytes);
  const overlap = innerProduct(first, second, bytes);
  const size = sqrt(squaredSize(overlap));
  if (!(size > ORTHOGONAL * sqrt(firstSquared) * sqrt(secondSquared))) return false;

  const cotangent = (secondSquared - firstSquared) / (2 * size);
  const tangent = (cotangent < 0 ? -1.0 : 1.0) / (abs(cotangent) + sqrt(1 + cotangent * cotangent));
  const cosine = 1 / sqrt(1 + tangent * tangent);
  const sine = scaled((cosine * tangent) / size, overlap);
  const cos = both(cosine);
  const sinRe = firsts(sine, sine);
  const sinIm = seconds(sine, sine);
  for (let i = first, j = second; i < first + bytes; i += CELL, j += CELL) {
    const iRe = v128.load(i);
    const iIm = v128.load(i, IM);
    const jRe = v128.load(j);
    const jIm = v128.load(j, IM);
    v128.store(i, sub(mul(cos, iRe), add(mul(sinRe, jRe), mul(sinIm, jIm))));
    v128.store(i, sub(mul(cos, iIm), sub(mul(sinRe, jIm), mul(sinIm, jRe))), IM);
    v128.store(j, add(mul(cos, jRe), sub(mul(sinRe, iRe), mul(sinIm, iIm))));
    v128.store(j, add(mul(cos, jIm), add(mul(sinRe, iIm), mul(sinIm, iRe))), IM);
  }
  return true;
}
