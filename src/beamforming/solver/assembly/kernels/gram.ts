import { add, both, bothAt, im, mul, Pair, re, sub } from './lanes';
import { Symmetric } from './symmetric';
import { bytesOf, IM, Wide } from './wide';

/**
 * Adds Re[(a_uᴴ a_v) · conj(b_uᴴ b_v + 2 p_uᴴ p_v)] to entry (order[u], order[v]), once `out.addTranspose` has followed.
 * All are columns, taken two by two. Row r of p must begin with `a.rows + r` zeros, which are skipped.
 */
export function addGramProduct(a: Wide, b: Wide, p: Wide, order: StaticArray<i32>, out: Symmetric): void {
  const stride = a.stride;
  const height = a.rows * stride;
  const pStride = p.stride;
  for (let v = 0; v < a.columns; v += 2) {
    const pHeight = max(0, min(p.rows, v + 2 - a.rows)) * pStride;
    const left: usize = order[v] << 3;
    const right: usize = order[v + 1] << 3;
    for (let u = v; u < a.columns; u += 2) {
      const apart = bytesOf(u - v);
      // The inner products of column u, and of the next, with columns v and v + 1.
      let thisRe = both(0);
      let thisIm = both(0);
      let nextRe = both(0);
      let nextIm = both(0);
      for (let at = p.data + bytesOf(v), end = at + pHeight; at < end; at += pStride) {
        thisRe = add(thisRe, productRe(at + apart, at));
        thisIm = add(thisIm, productIm(at + apart, at));
        nextRe = add(nextRe, productRe(at + apart + 8, at));
        nextIm = add(nextIm, productIm(at + apart + 8, at));
      }
      thisRe = add(thisRe, thisRe);
      thisIm = add(thisIm, thisIm);
      nextRe = add(nextRe, nextRe);
      nextIm = add(nextIm, nextIm);
      let thisOfARe = both(0);
      let thisOfAIm = both(0);
      let nextOfARe = both(0);
      let nextOfAIm = both(0);
      for (let i = a.data + bytesOf(v), j = b.data + bytesOf(v), end = i + height; i < end; i += stride, j += stride) {
        thisOfARe = add(thisOfARe, productRe(i + apart, i));
        thisOfAIm = add(thisOfAIm, productIm(i + apart, i));
        nextOfARe = add(nextOfARe, productRe(i + apart + 8, i));
        nextOfAIm = add(nextOfAIm, productIm(i + apart + 8, i));
        thisRe = add(thisRe, productRe(j + apart, j));
        thisIm = add(thisIm, productIm(j + apart, j));
        nextRe = add(nextRe, productRe(j + apart + 8, j));
        nextIm = add(nextIm, productIm(j + apart + 8, j));
      }
      const share = both(u == v ? 0.5 : 1);
      const thisSum = mul(share, add(mul(thisOfARe, thisRe), mul(thisOfAIm, thisIm)));
      const nextSum = mul(share, add(mul(nextOfARe, nextRe), mul(nextOfAIm, nextIm)));
      addApart(out.address(order[u], 0), left, right, thisSum);
      addApart(out.address(order[u + 1], 0), left, right, nextSum);
    }
  }
}

/** The real part of conj(one entry) times both entries of a cell. */
function productRe(entry: usize, cell: usize): Pair {
  return add(mul(bothAt(entry), v128.load(cell)), mul(v128.load64_splat(entry, IM), v128.load(cell, IM)));
}

function productIm(entry: usize, cell: usize): Pair {
  return sub(mul(bothAt(entry), v128.load(cell, IM)), mul(v128.load64_splat(entry, IM), v128.load(cell)));
}

function addApart(row: usize, left: usize, right: usize, values: Pair): void {
  store<f64>(row + left, load<f64>(row + left) + re(values));
  store<f64>(row + right, load<f64>(row + right) + im(values));
}
