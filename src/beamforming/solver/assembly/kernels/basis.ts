import { add, both, complex, scaled, squaredSize } from './lanes';
import { projectRows } from './project';
import { bytesOf, scaleStretch, squaredNorm, Wide } from './wide';

/** An orthonormal basis that grows a vector at a time, kept as Householder reflections. */
@final
export class Basis {
  size: i32 = 0;
  /** A row v per axis, for the reflection I - v vᴴ. Row r begins with r zeros. */
  private readonly mirrors: Wide;

  /** `vectors` holds one in each row. Each turns into its coordinates as it is included. */
  constructor(private readonly vectors: Wide) {
    this.mirrors = new Wide(min(vectors.rows, vectors.columns), vectors.columns);
  }

  /** Grows to span a row, unless the squared length that sticks out is `negligible`. Rows must come in order. */
  include(row: i32, negligible: f64): void {
    const vectors = this.vectors;
    const mirrors = this.mirrors;
    const axis = this.size;
    if (axis == vectors.columns) return;
    const skipped = bytesOf(axis & ~1);
    const bytes = vectors.stride - skipped;
    const mirror = mirrors.row(axis) + skipped;
    const tail = vectors.row(row) + skipped;
    // Moves what sticks out to the mirror. The first cell may also hold the last coordinate.
    scaleStretch(1, tail, mirror, bytes);
    scaleStretch(0, tail, tail, bytes);
    if (axis & 1) {
      vectors.set(row, axis - 1, mirrors.get(axis, axis - 1));
      mirrors.set(axis, axis - 1, both(0));
    }
    const squared = squaredNorm(mirror, bytes);
    if (squared <= negligible) return;

    const length = sqrt(squared);
    const lead = mirrors.get(axis, axis);
    const leadSize = sqrt(squaredSize(lead));
    const image = leadSize > 0 ? scaled(length / leadSize, lead) : complex(length, 0);
    mirrors.set(axis, axis, add(lead, image));
    scaleStretch(1 / sqrt(length * (length + leadSize)), mirror, mirror, bytes);
    vectors.set(row, axis, scaled(-1, image));
    this.reflect(axis, vectors, row + 1);
    this.size++;
  }

  /** Turns each row from coordinates into the vector that they stand for. */
  expand(coordinates: Wide): void {
    for (let axis = this.size - 1; axis >= 0; axis--) this.reflect(axis, coordinates, 0);
  }

  private reflect(axis: i32, matrix: Wide, firstRow: i32): void {
    const skipped = bytesOf(axis & ~1);
    const bytes = matrix.stride - skipped;
    const mirror = this.mirrors.row(axis) + skipped;
    projectRows(1, mirror, mirror, bytes, matrix.row(firstRow) + skipped, matrix.stride, matrix.rows - firstRow);
  }
}
