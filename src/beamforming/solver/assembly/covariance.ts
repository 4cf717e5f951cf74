import { rotateRowsApart } from './kernels/jacobi';
import { zeros } from './kernels/lanes';
import { IM, squaredNorm, Wide } from './kernels/wide';
import { Tape } from './tape';

/**
 * Writes the eigendecomposition of Σ f_k f_kᴴ, from independent rows f_k, which it overwrites: the number of eigenvalues,
 * those in descending order, the unit eigenvectors' real parts, and their imaginary parts.
 */
export function writeCovariance(factor: Wide, tape: Tape): void {
  rotateRowsApart(factor);
  const count = factor.rows;
  const eigenvalues = zeros(count);
  const order = new StaticArray<i32>(count);
  for (let row = 0; row < count; row++) {
    const value = squaredNorm(factor.row(row), factor.stride);
    let place = row;
    for (; place > 0 && eigenvalues[place - 1] < value; place--) {
      eigenvalues[place] = eigenvalues[place - 1];
      order[place] = order[place - 1];
    }
    eigenvalues[place] = value;
    order[place] = row;
  }

  tape.write(count);
  tape.writeVector(eigenvalues);
  for (let part: usize = 0; part <= IM; part += IM) {
    for (let k = 0; k < count; k++) {
      const reciprocal = 1 / sqrt(eigenvalues[k]);
      for (let column = 0; column < factor.columns; column++) {
        tape.write(reciprocal * load<f64>(factor.address(order[k], column) + part));
      }
    }
  }
}
