// What the tests call, to hold each kernel against ml-matrix.
import { complex, Vector } from './lanes';
import { Basis } from './orthogonal';
import { Products } from './products';
import { RoughGram } from './rough-gram';
import { Square } from './square';
import { Symmetric } from './symmetric';
import { Wide } from './wide';

export { cholesky, invertFactor } from './square';
export { quadraticForms, sumOuterProducts, transformColumns } from './wide';
export { stepWithinCone } from './square';
export { eliminateRows } from './orthogonal';
export { addGramProduct } from './symmetric';
export { rotateRowsApart } from './orthogonal';
export { zeros } from './lanes';
export { factorGram, factorPriced, multiplyAdjoint, pivotOf, solveAdjoint, solveLower } from './whitening';
export { addToDiagonal, adjoint, combine, makeHermitian, multiply, trace, traceOfProduct } from './square';

export function newSquare(size: i32): Square {
  return new Square(size);
}

export function newWide(rows: i32, columns: i32): Wide {
  return new Wide(rows, columns);
}

export function newSymmetric(size: i32): Symmetric {
  return new Symmetric(size);
}

export function addressInSquare(matrix: Square, row: i32, column: i32): usize {
  return matrix.address(row, column);
}

export function addressInWide(matrix: Wide, row: i32, column: i32): usize {
  return matrix.address(row, column);
}

export function addressInSymmetric(matrix: Symmetric, row: i32, column: i32): usize {
  return matrix.address(row, column);
}

/** Replaces x by (M + Mᵀ)⁻¹ x. */
export function solveSymmetric(matrix: Symmetric, x: Vector): void {
  matrix.addTranspose();
  matrix.factor();
  matrix.solve(x);
}

/** Replaces the rows by their coordinates, and returns their basis. */
export function findBasis(vectors: Wide, negligible: f64): Basis {
  const basis = new Basis(vectors);
  for (let row = 0; row < vectors.rows; row++) basis.include(row, negligible);
  return basis;
}

export function expand(basis: Basis, coordinates: Wide): void {
  basis.expand(coordinates);
}

/** The products of the columns once they are penalised by these weights. */
export function newProducts(columns: Wide, weights: Vector): Products {
  const products = new Products(columns.columns);
  products.setToGram(columns, columns.columns, -columns.rows);
  products.penalise(weights);
  return products;
}

export function addProductsColumn(products: Products, x: Vector, column: i32, re: f64, im: f64): void {
  products.addColumn(x, column, complex(re, im));
}

export function addRealForm(products: Products, matrix: Vector, c: Vector): void {
  products.addRealForm(matrix, c);
}

/** The rows of p are split between `shared` and `p`. */
export function addRoughGramProduct(
  a: Wide,
  b: Wide,
  p: Wide,
  shared: Wide,
  gains: Vector,
  order: StaticArray<i32>,
  out: Symmetric,
): void {
  const gram = new RoughGram(a.columns, a.rows + b.rows + p.rows + shared.rows);
  gram.share(shared, gains, order);
  gram.add(a, b, p, gains, order, out, true);
}
