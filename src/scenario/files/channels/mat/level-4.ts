import { bytesAt, bytesOf, damaged, decodeName, decodeNumbers, type NumberType } from '../binary.js';
import { Budget } from '../budget.js';
import { type MatVariable, SPARSE, TEXT } from './values.js';

const HEADING_BYTES = 20;
/** By the tens digit of a variable's type. */
const STORAGE: readonly NumberType[] = ['f8', 'f4', 'i4', 'i2', 'u2', 'u1'];
/** By the units digit; 0 is a numeric matrix. */
const OTHER_KINDS = [undefined, TEXT, SPARSE];

interface Heading {
  littleEndian: boolean;
  storage: NumberType;
  kind: number;
  shape: [rows: number, columns: number];
  isComplex: boolean;
  nameBytes: number;
}

/** The format has no signature, only the heading of its first variable. */
export function isLevel4(bytes: Uint8Array): boolean {
  return bytes.length >= HEADING_BYTES && headingOf(bytes.subarray(0, HEADING_BYTES)) !== undefined;
}

/** Reads a file from `save -v4`: matrices, each after a heading of five integers and a name. */
export function readLevel4(bytes: Uint8Array): MatVariable[] {
  const budget = new Budget();
  let at = 0;
  const take = (count: number, what: string): Uint8Array => bytesAt(bytes, (at += count) - count, count, what);

  const variables: MatVariable[] = [];
  while (at < bytes.length) {
    budget.claimVariables(1);
    const heading = headingOf(take(HEADING_BYTES, 'a variable'));
    if (!heading) throw damaged('the heading of a variable is unreadable');
    const { littleEndian, storage, kind, shape, isComplex, nameBytes } = heading;
    const name = decodeName(take(nameBytes, 'a name'));
    budget.claimArray(name, shape, isComplex);
    const readPart = (): Float64Array =>
      decodeNumbers(take(shape[0] * shape[1] * bytesOf(storage), name), storage, littleEndian);
    const [re, im] = [readPart(), isComplex ? readPart() : undefined];
    variables.push([name, OTHER_KINDS[kind] ?? { type: 'numeric', shape, re, im }]);
  }
  return variables;
}

/** The thousands digit of the type gives the byte order, so only one order makes sense of it. */
function headingOf(bytes: Uint8Array): Heading | undefined {
  for (const littleEndian of [true, false]) {
    const [type, rows, columns, imaginary, nameBytes] = decodeNumbers(bytes, 'u4', littleEndian);
    const digits = type - (littleEndian ? 0 : 1000);
    const [storage, kind] = [STORAGE[Math.floor(digits / 10)], digits % 10];
    if (storage && kind < OTHER_KINDS.length && imaginary <= 1 && nameBytes > 0) {
      return { littleEndian, storage, kind, shape: [rows, columns], isComplex: imaginary === 1, nameBytes };
    }
  }
  return undefined;
}
