/** The pattern of a decimal number without its sign. */
export const UNSIGNED = String.raw`(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?`;

const REAL = new RegExp(`^[+-]?${UNSIGNED}$`);
const COMPLEX = new RegExp(`^(?:([+-]?${UNSIGNED}) *(?=[+-]))?(\\+?-|\\+)? *(${UNSIGNED})? ?\\*?(?:[ij]|im)$`, 'i');

/**
 * Within a number or a quantity, and so never in a path: dashes become the minus, Greek mu the micro sign, and
 * full-width characters plain ones.
 */
export function plainSigns(text: string): string {
  if (!/[\u039c-\uff5e]/.test(text)) return text;
  return text
    .replace(/[\u2010-\u2013\u2212]/g, '-')
    .replace(/[\u039c\u03bc]/g, '\u00b5')
    .replace(/[\uff01-\uff5e]/g, (character) => character.normalize('NFKC'));
}

/** A field of a table, with a decimal point or comma. NaN unless it is a finite number. */
export function parseReal(field: string): number {
  const text = plainSigns(field).replace(',', '.');
  const value = REAL.test(text) ? Number(text) : NaN;
  return Number.isFinite(value) ? value : NaN;
}

/** A real number, or MATLAB's `1 - 2i`, NumPy's `(1-2j)` and Julia's `1 - 2im`. Undefined unless it is finite. */
export function parseComplex(field: string): [re: number, im: number] | undefined {
  const real = parseReal(field);
  if (!Number.isNaN(real)) return [real, 0];
  // Brackets around a real number are left alone: an accountant's spreadsheet means a minus by them.
  const bare = field.startsWith('(') && field.endsWith(')') ? field.slice(1, -1).trim() : field;
  const match = COMPLEX.exec(plainSigns(bare).replaceAll(',', '.').replace(/ +/g, ' '));
  // A lone i or j is the name of a column.
  if (!match || !(match[2] ?? match[3])) return undefined;
  const [, re = '0', sign = '+', size = '1'] = match;
  const parts: [number, number] = [Number(re), sign === '+' ? Number(size) : -Number(size)];
  return parts.every(Number.isFinite) ? parts : undefined;
}
