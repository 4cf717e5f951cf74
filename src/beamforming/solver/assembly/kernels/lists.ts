// Sums over long lists of real numbers, which are padded with zeros to whole fours.
import { add, both, mul, total } from './lanes';

export function dotLists(a: usize, b: usize, count: i32): f64 {
  let first = both(0);
  let second = both(0);
  for (const end = a + (count << 3); a < end; a += 32, b += 32) {
    first = add(first, mul(v128.load(a), v128.load(b)));
    second = add(second, mul(v128.load(a, 16), v128.load(b, 16)));
  }
  return total(add(first, second));
}

/** out = a + factor · b. */
export function addLists(out: usize, a: usize, factor: f64, b: usize, count: i32): void {
  const by = both(factor);
  for (const end = a + (count << 3); a < end; out += 32, a += 32, b += 32) {
    v128.store(out, add(v128.load(a), mul(by, v128.load(b))));
    v128.store(out, add(v128.load(a, 16), mul(by, v128.load(b, 16))), 16);
  }
}
