// Browsers round Math.exp and Math.log differently from Node, and a protocol's rounds magnify the last bit. These use
// only + - * /, and give the bits of Node 20 everywhere. The methods and their coefficients are fdlibm's.
import { LEAST_NORMAL, twoTo, upperWordOf, withUpperWord } from './doubles.js';

// Written out, since drawing a channel spends much of its time here.
export const expSeries = (z: number): number =>
  0.16666666666666602 +
  z *
    (-0.0027777777777015593 +
      z * (0.00006613756321437934 + z * (-0.0000016533902205465252 + z * 4.1381367970572385e-8)));
const logOddSeries = (w: number): number =>
  0.6666666666666735 + w * (0.2857142874366239 + w * (0.1818357216161805 + w * 0.14798198605116586));
const logEvenSeries = (w: number): number => 0.3999999999940942 + w * (0.22222198432149784 + w * 0.15313837699209373);

// Each head is short enough to multiply by an exponent exactly.
const [LN2_HEAD, LN2_TAIL] = [0.6931471803691238, 1.9082149292705877e-10];
const [LOG10_OF_2_HEAD, LOG10_OF_2_TAIL] = [0.30102999566361177, 3.694239077158931e-13];

export function exp(x: number): number {
  if (x === 1) return Math.E;
  if (x > 710) return Infinity;
  if (x < -746) return 0;
  const word = upperWordOf(Math.abs(x));
  if (word < 0x3e300000) return 1 + x;
  // x = whole * ln 2 + r, with r at most half of ln 2.
  const steps = word <= 0x3fd62e42 ? 0 : word < 0x3ff0a2b2 ? 1 : Math.floor(Math.LOG2E * Math.abs(x) + 0.5);
  const whole = Math.sign(x) * steps;
  const head = x - whole * LN2_HEAD;
  const tail = whole * LN2_TAIL;
  const r = head - tail;
  const c = r - r * r * expSeries(r * r);
  return (1 - (tail - (r * c) / (2 - c) - head)) * twoTo(whole >> 1) * twoTo(whole - (whole >> 1));
}

export function log(x: number): number {
  if (!(x > 0 && x < Infinity)) return logOutsideRange(x);
  const shift = x < LEAST_NORMAL ? 54 : 0;
  const normal = x * twoTo(shift);
  const word = upperWordOf(normal);
  const fraction = word & 0xfffff;
  // x = 2^exponent * (1 + f), with 1 + f between the roots of a half and of 2.
  const carry = fraction >= 0x6a09c ? 1 : 0;
  const exponent = (word >> 20) - 1023 - shift + carry;
  const f = normal * twoTo(1024 - (word >> 20)) * twoTo(-1 - carry) - 1;
  const head = exponent * LN2_HEAD;
  const tail = exponent * LN2_TAIL;
  if (((fraction + 2) & 0xfffff) < 3) return head - (f * f * (0.5 - (1 / 3) * f) - tail - f);

  // ln(1 + f) = 2 atanh(s) = 2 s + s * rest.
  const s = f / (2 + f);
  const z = s * s;
  const rest = z * logOddSeries(z * z) + z * z * logEvenSeries(z * z);
  if (fraction < 0x6147a || fraction > 0x6b851) return head - (s * (f - rest) - tail - f);
  const halfSquare = 0.5 * f * f;
  return head - (halfSquare - (s * (halfSquare + rest) + tail) - f);
}

export function log10(x: number): number {
  if (!(x > 0 && x < Infinity)) return logOutsideRange(x);
  const shift = x < LEAST_NORMAL ? 54 : 0;
  const normal = x * twoTo(shift);
  const word = upperWordOf(normal);
  // The two terms get the same sign, so that they cannot cancel.
  const carry = x < 1 ? 1 : 0;
  const exponent = (word >> 20) - 1023 - shift + carry;
  const rest = withUpperWord(normal, ((1023 - carry) << 20) | (word & 0xfffff));
  return exponent * LOG10_OF_2_TAIL + Math.LOG10E * log(rest) + exponent * LOG10_OF_2_HEAD;
}

function logOutsideRange(x: number): number {
  return x === 0 ? -Infinity : x === Infinity ? x : NaN;
}
