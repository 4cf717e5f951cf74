// `**` rounds differently from one version of Node to the next. This power uses only + - * /, which round alike everywhere.
// The method and its coefficients are fdlibm's: log2(x) in two parts, times y, and then 2 to that.
import { fromUpperWord, headOf, LEAST_NORMAL, polynomial, twoTo, upperWordOf, withUpperWord } from './doubles.js';
import { expSeries } from './exp-log.js';

const LOG_SERIES = [
  0.5999999999999946, 0.4285714285785502, 0.33333332981837743, 0.272728123808534, 0.23066074577556175,
  0.20697501780033842,
];

/** A number as a head short enough to multiply exactly, and the rest. */
type Parts = [head: number, tail: number];

const LN2: Parts = [0.6931471824645996, -1.904654299957768e-9];
const LOG2_OF_1_5: Parts = [0.5849624872207642, 1.350039202129749e-8];
/** 2 / (3 ln 2). */
const SCALE: Parts = [0.9617967009544373, -7.028461650952758e-9];
const WHOLE_SCALE = 0.9617966939259756;

export function square(x: number): number {
  return x * x;
}

/** x to the power y, with the bits that Node 20 gives wherever |y| is at most 2^31 and the result is a normal number. */
export function pow(x: number, y: number): number {
  if (y === 2) return x * x;
  if (y === 1) return x;
  if (y === -1) return 1 / x;
  // The language fixes these results exactly.
  // eslint-disable-next-line no-restricted-syntax
  if (x === 0 || y === 0 || !Number.isFinite(x) || !Number.isFinite(y)) return x ** y;
  if (x < 0) return Number.isInteger(y) ? (y % 2 === 0 ? 1 : -1) * pow(-x, y) : NaN;
  if (y === 0.5) return Math.sqrt(x);
  const [head, tail] = log2(x);
  const yHead = headOf(y);
  return exp2(yHead * head, (y - yHead) * head + y * tail);
}

function log2(x: number): Parts {
  const shift = x < LEAST_NORMAL ? 53 : 0;
  const normal = x * twoTo(shift);
  const fraction = upperWordOf(normal) & 0xfffff;
  // x = 2^exponent * m, with m near a centre of 1 or 1.5.
  const carry = fraction >= 0xbb67a ? 1 : 0;
  const isMiddle = fraction > 0x3988e && !carry;
  const exponent = (upperWordOf(normal) >> 20) - 1023 - shift + carry;
  const upperWord = ((1023 - carry) << 20) | fraction;
  const m = withUpperWord(normal, upperWord);
  const centre = isMiddle ? 1.5 : 1;
  const [centreHead, centreTail] = isMiddle ? LOG2_OF_1_5 : [0, 0];

  // ln(m / centre) = 2 atanh(s) = 2/3 (3 s + s^3 + ...).
  const inverse = 1 / (m + centre);
  const s = (m - centre) * inverse;
  const sHead = headOf(s);
  const sumHead = fromUpperWord(((upperWord >> 1) | 0x20000000) + (isMiddle ? 0xc0000 : 0x80000));
  const sTail = inverse * (m - centre - sHead * sumHead - sHead * (m - (sumHead - centre)));
  const rest = square(s * s) * polynomial(LOG_SERIES, s * s) + sTail * (sHead + s);
  const factorHead = headOf(3 + sHead * sHead + rest);
  const factorTail = rest - (factorHead - 3 - sHead * sHead);
  const [major, minor] = [sHead * factorHead, sTail * factorHead + factorTail * s];
  const seriesHead = headOf(major + minor);
  const high = SCALE[0] * seriesHead;
  const low = SCALE[1] * seriesHead + (minor - (seriesHead - major)) * WHOLE_SCALE + centreTail;
  const head = headOf(high + low + centreHead + exponent);
  return [head, low - (head - exponent - centreHead - high)];
}

function exp2(head: number, tail: number): number {
  const sum = head + tail;
  if (sum >= 1025) return Infinity;
  if (sum <= -1076) return 0;
  const size = Math.abs(headOf(sum));
  const whole = size > 0.5 ? Math.sign(sum) * Math.floor(size + 0.5) : 0;
  const fraction = headOf(tail + (head - whole));
  const major = fraction * LN2[0];
  const minor = (tail - (fraction - (head - whole))) * Math.LN2 + fraction * LN2[1];
  const z = major + minor;
  const lost = minor - (z - major);
  const c = z - z * z * expSeries(z * z);
  // Node 20 has the correction inside the divisor, where fdlibm subtracts it from the quotient.
  const power = 1 - ((z * c) / (c - 2 - (lost + z * lost)) - z);
  return power * twoTo(whole >> 1) * twoTo(whole - (whole >> 1));
}
