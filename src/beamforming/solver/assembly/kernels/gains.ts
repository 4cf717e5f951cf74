// What users receive from beams. Each lane is a beam, and gives the very bits of `squaredInnerProduct`.
import { add, both, bothAt, mul, sub } from './lanes';
import { CELL, IM } from './wide';

/** Writes |hᴴw|² of two beams for each user. The channels' parts have a row per user, and `beams` a cell per antenna. */
export function writeGains(users: i32, antennas: i32, re: usize, im: usize, beams: usize, out: usize): void {
  const end = beams + antennas * CELL;
  for (let user = 0; user < users; user++, out += 16) {
    let sumRe = both(0);
    let sumIm = both(0);
    for (let cell = beams; cell < end; cell += CELL, re += 8, im += 8) {
      const hRe = bothAt(re);
      const hIm = bothAt(im);
      const wRe = v128.load(cell);
      const wIm = v128.load(cell, IM);
      sumRe = add(sumRe, add(mul(hRe, wRe), mul(hIm, wIm)));
      sumIm = add(sumIm, sub(mul(hRe, wIm), mul(hIm, wRe)));
    }
    v128.store(out, add(mul(sumRe, sumRe), mul(sumIm, sumIm)));
  }
}
