// Fading channels as polynomials in time, for radio/windows.ts, which has the method and the layouts.
// Two neighbouring antennas go together: as doubles in two registers, or as singles in one, the real parts first.
import { add, both, bothAt, firsts, mul, Pair, seconds, sub } from './lanes';

function widened(singles: usize): Pair {
  return f64x2.promote_low_f32x4(v128.load64_zero(singles));
}

function packed(re: Pair, im: Pair): v128 {
  return firsts(f32x4.demote_f64x2_zero(re), f32x4.demote_f64x2_zero(im));
}

/** Stores a wave times a complex factor. */
function turn(to: usize, re: Pair, im: Pair, factor: usize): void {
  const x = bothAt(factor);
  const y = bothAt(factor + 8);
  v128.store(to, sub(mul(re, x), mul(im, y)));
  v128.store(to, add(mul(re, y), mul(im, x)), 16);
}

/** Writes Σ iᵏ·weight·wave for each term k, four at a time since that many fit in the registers. */
function writeTerms(waves: usize, count: i32, weights: usize, terms: i32, out: usize): void {
  const end = waves + 32 * count;
  for (let first = 0; first < terms; first += 4, out += 64) {
    let re0 = both(0),
      im0 = re0,
      re1 = re0,
      im1 = re0,
      re2 = re0,
      im2 = re0,
      re3 = re0,
      im3 = re0;
    for (let wave = waves, at = weights + 8 * first; wave < end; wave += 32, at += 8 * terms) {
      const re = v128.load(wave);
      const im = v128.load(wave, 16);
      let weight = bothAt(at);
      re0 = add(re0, mul(weight, re));
      im0 = add(im0, mul(weight, im));
      weight = v128.load64_splat(at, 8);
      re1 = add(re1, mul(weight, re));
      im1 = add(im1, mul(weight, im));
      weight = v128.load64_splat(at, 16);
      re2 = add(re2, mul(weight, re));
      im2 = add(im2, mul(weight, im));
      weight = v128.load64_splat(at, 24);
      re3 = add(re3, mul(weight, re));
      im3 = add(im3, mul(weight, im));
    }
    v128.store(out, packed(re0, im0));
    v128.store(out, packed(f64x2.neg(im1), re1), 16);
    v128.store(out, packed(f64x2.neg(re2), f64x2.neg(im2)), 32);
    v128.store(out, packed(im3, f64x2.neg(re3)), 48);
  }
}

/** One cell's polynomials, from an amplitude for each user, pair of antennas and wave. */
export function fitWaves(
  from: usize,
  users: i32,
  pairs: i32,
  count: i32,
  terms: i32,
  phasors: usize,
  weights: usize,
  spare: usize,
  out: usize,
): void {
  for (let user = 0; user < users; user++, phasors += 16 * count, weights += 8 * count * terms)
    for (let pair = 0; pair < pairs; pair++, out += 16 * terms) {
      for (let wave = 0; wave < count; wave++, from += 16) {
        turn(spare + 32 * wave, widened(from), widened(from + 8), phasors + 16 * wave);
      }
      writeTerms(spare, count, weights, terms, out);
    }
}

/** The same from rays: for each user and ray, the amplitudes at the first pair, and the factor to the next pair. */
export function fitRays(
  from: usize,
  users: i32,
  pairs: i32,
  count: i32,
  terms: i32,
  phasors: usize,
  weights: usize,
  spare: usize,
  out: usize,
): void {
  for (let user = 0; user < users; user++, from += 48 * count, phasors += 16 * count, weights += 8 * count * terms)
    for (let pair = 0; pair < pairs; pair++, out += 16 * terms) {
      for (let ray = 0; ray < count; ray++) {
        const at = spare + 32 * ray;
        const own = from + 48 * ray;
        if (pair == 0) turn(at, v128.load(own), v128.load(own, 16), phasors + 16 * ray);
        else turn(at, v128.load(at), v128.load(at, 16), own + 32);
      }
      writeTerms(spare, count, weights, terms, out);
    }
}

/** Some users' rows of the channel, from their terms and the terms' factors. */
export function sumTerms(
  from: usize,
  users: i32,
  antennas: i32,
  terms: i32,
  factors: usize,
  re: usize,
  im: usize,
): void {
  const rowBytes: usize = 8 * antennas;
  for (let user = 0; user < users; user++, re += rowBytes, im += rowBytes)
    for (let at: usize = 0; at < rowBytes; at += 16) {
      let sumRe = both(0);
      let sumIm = both(0);
      for (let k = 0; k < terms; k++, from += 16) {
        const factor = bothAt(factors + 8 * k);
        sumRe = add(sumRe, mul(factor, widened(from)));
        sumIm = add(sumIm, mul(factor, widened(from + 8)));
      }
      if (at + 8 < rowBytes) {
        v128.store(re + at, sumRe);
        v128.store(im + at, sumIm);
      } else {
        v128.store64_lane(re + at, sumRe, 0);
        v128.store64_lane(im + at, sumIm, 0);
      }
    }
}

/** The terms of hᴴw for each user and two beams, which lie as a pair of antennas does. Each lane of `out` is a beam. */
export function fitReceived(from: usize, users: i32, pairs: i32, terms: i32, beams: usize, out: usize): void {
  const end = beams + 64 * pairs;
  for (let user = 0; user < users; user++, from += 16 * terms * pairs)
    for (let k = 0; k < terms; k++, out += 32) {
      let aRe = both(0),
        aIm = aRe,
        bRe = aRe,
        bIm = aRe;
      for (let beam = beams, at = from + 16 * k; beam < end; beam += 64, at += 16 * terms) {
        const re = widened(at);
        const im = widened(at + 8);
        let x = v128.load(beam);
        let y = v128.load(beam, 16);
        aRe = add(aRe, add(mul(re, x), mul(im, y)));
        aIm = add(aIm, sub(mul(re, y), mul(im, x)));
        x = v128.load(beam, 32);
        y = v128.load(beam, 48);
        bRe = add(bRe, add(mul(re, x), mul(im, y)));
        bIm = add(bIm, sub(mul(re, y), mul(im, x)));
      }
      v128.store(out, add(firsts(aRe, bRe), seconds(aRe, bRe)));
      v128.store(out, add(firsts(aIm, bIm), seconds(aIm, bIm)), 16);
    }
}

/** |hᴴw|² of those two beams, with so many bytes from one user to the next. */
export function sumReceived(from: usize, users: i32, terms: i32, factors: usize, out: usize, stride: usize): void {
  for (let user = 0; user < users; user++, out += stride) {
    let re = both(0);
    let im = both(0);
    for (let k = 0; k < terms; k++, from += 32) {
      const factor = bothAt(factors + 8 * k);
      re = add(re, mul(factor, v128.load(from)));
      im = add(im, mul(factor, v128.load(from, 16)));
    }
    v128.store(out, add(mul(re, re), mul(im, im)));
  }
}
