// A SIMD register holds two numbers: either one complex number, or the same part of two neighbours.

export type Pair = v128;
/** The real part, then the imaginary. */
export type Complex = v128;
export type Vector = StaticArray<f64>;

export function add(a: Pair, b: Pair): Pair {
  return f64x2.add(a, b);
}

export function sub(a: Pair, b: Pair): Pair {
  return f64x2.sub(a, b);
}

export function mul(a: Pair, b: Pair): Pair {
  return f64x2.mul(a, b);
}

export function both(value: f64): Pair {
  return f64x2.splat(value);
}

/** The number at an address, in both lanes. */
export function bothAt(address: usize): Pair {
  return v128.load64_splat(address);
}

export function re(z: Complex): f64 {
  return f64x2.extract_lane(z, 0);
}

export function im(z: Complex): f64 {
  return f64x2.extract_lane(z, 1);
}

export function total(a: Pair): f64 {
  return re(a) + im(a);
}

export function firsts(a: Pair, b: Pair): Pair {
  return v128.shuffle<f64>(a, b, 0, 2);
}

export function seconds(a: Pair, b: Pair): Pair {
  return v128.shuffle<f64>(a, b, 1, 3);
}

export function complex(real: f64, imaginary: f64): Complex {
  return firsts(both(real), both(imaginary));
}

export function conj(z: Complex): Complex {
  return v128.shuffle<f64>(z, f64x2.neg(z), 0, 3);
}

export function timesI(z: Complex): Complex {
  return v128.shuffle<f64>(f64x2.neg(z), z, 1, 2);
}

export function times(a: Complex, b: Complex): Complex {
  return add(mul(firsts(a, a), b), mul(seconds(a, a), timesI(b)));
}

export function scaled(factor: f64, z: Complex): Complex {
  return mul(both(factor), z);
}

export function squaredSize(z: Complex): f64 {
  return total(mul(z, z));
}

/** Rounds up to whole pairs. */
export function even(count: i32): i32 {
  return (count + 1) & ~1;
}

/** Zeroed memory, which lasts until the caller frees it. */
export function allocate(bytes: usize): usize {
  const start = heap.alloc(bytes);
  for (let at = start; at < start + bytes; at += 16) v128.store(at, both(0));
  return start;
}

export function zeros(length: i32): Vector {
  const vector = __new(length << 3, idof<Vector>());
  for (let at = 0; at < length; at++) store<f64>(vector + (at << 3), 0);
  return changetype<Vector>(vector);
}
