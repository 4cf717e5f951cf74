import { add, both, firsts, mul, Pair, seconds, sub } from './lanes';

/** Box and Muller's method, as in kernel/random.ts but only to 1e-11: from each two uniform draws, one Gaussian. */
export function toGaussians(from: usize, count: i32, out: usize): void {
  const rootOfHalf = both(Math.SQRT1_2);
  const twoTo52 = both(4503599627370496);
  for (const end = out + 8 * count; out < end; from += 32, out += 16) {
    const a = v128.load(from);
    const b = v128.load(from, 16);
    // 1 - u = 2ᵉ·m with m near 1, and ln m = 2·atanh(s).
    const bits = i64x2.add(sub(both(1), firsts(a, b)), i64x2.sub(both(1), rootOfHalf));
    const exponent = sub(sub(v128.or(i64x2.shr_u(bits, 52), twoTo52), twoTo52), both(1023));
    const m = i64x2.add(v128.and(bits, i64x2.splat(0xfffffffffffff)), rootOfHalf);
    const s = f64x2.div(sub(m, both(1)), add(m, both(1)));
    const z = mul(s, s);
    let atanh = horner(horner(horner(both(1.0 / 13), z, 1.0 / 11), z, 1.0 / 9), z, 1.0 / 7);
    atanh = mul(s, horner(horner(horner(atanh, z, 1.0 / 5), z, 1.0 / 3), z, 1));
    const radius = f64x2.sqrt(sub(mul(both(-2 * Math.LN2), exponent), mul(both(4), atanh)));
    // cos(2πv) = sin(y), with y within a quarter turn.
    const y = mul(both(2 * Math.PI), sub(f64x2.abs(sub(seconds(a, b), both(0.5))), both(0.25)));
    const w = mul(y, y);
    let sine = horner(
      horner(horner(both(-1.0 / 1307674368000), w, 1.0 / 6227020800), w, -1.0 / 39916800),
      w,
      1.0 / 362880,
    );
    sine = horner(horner(horner(horner(sine, w, -1.0 / 5040), w, 1.0 / 120), w, -1.0 / 6), w, 1);
    v128.store(out, mul(radius, mul(y, sine)));
  }
}

function horner(sum: Pair, x: Pair, coefficient: f64): Pair {
  return add(mul(sum, x), both(coefficient));
}
