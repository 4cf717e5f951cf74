// `backhaul.quantizeBits`: the numbers that a message can carry. They are IEEE 754's single precision with another
// number of fraction bits, except that an overflow gives the largest finite number.
export type Direction = 'nearest' | 'up' | 'down' | 'towards-zero';

const EXPONENTS = { least: -126, most: 127 };
const DOUBLE_BIAS = 1023;
const double = new DataView(new ArrayBuffer(8));

function exponentOf(value: number): number {
  double.setFloat64(0, value);
  return ((double.getUint16(0) >> 4) & 0x7ff) - DOUBLE_BIAS;
}

function twoToThe(exponent: number): number {
  double.setUint32(0, (exponent + DOUBLE_BIAS) << 20);
  double.setUint32(4, 0);
  return double.getFloat64(0);
}

function nearestOrEven(value: number): number {
  const whole = Math.round(value);
  return whole - value === 0.5 && whole % 2 !== 0 ? whole - 1 : whole;
}

const TO_WHOLE: Record<Direction, (value: number) => number> = {
  nearest: nearestOrEven,
  up: Math.ceil,
  down: Math.floor,
  'towards-zero': Math.trunc,
};
export const DIRECTIONS = Object.keys(TO_WHOLE);

/** The widest gap between two neighbouring numbers, as a share of the smaller. `bits` follow the leading one. */
export const roundingStepOf = (bits: number | null): number => (bits === null ? 0 : twoToThe(-bits));

/** Rounding twice is rounding once. */
export function quantize(value: number, roundingStep: number, direction: Direction = 'nearest'): number {
  if (roundingStep === 0 || !Number.isFinite(value)) return value;
  const unit = twoToThe(Math.max(exponentOf(value), EXPONENTS.least)) * roundingStep;
  const largest = (2 - roundingStep) * twoToThe(EXPONENTS.most);
  return Math.min(Math.max(TO_WHOLE[direction](value / unit) * unit, -largest), largest);
}
