import { doubles, type ExportedArray } from './exported-array.js';

const ELEMENT = { int8: 1, uint16: 4, int32: 5, uint32: 6, double: 9, matrix: 14 };
const TEXT_CLASS = 4;
const DOUBLE_CLASS = 6;
const COMPLEX_FLAG = 0x0800;

/** A little-endian Level 5 MAT file without compression, as `save -v6` writes it. */
export function encodeMat(variables: Record<string, ExportedArray | string>): Buffer {
  const header = Buffer.alloc(128);
  header.write('MATLAB 5.0 MAT-file, written by cobeam'.padEnd(116));
  header.write('\x00\x01IM', 124);
  return Buffer.concat([header, ...Object.entries(variables).map(([name, value]) => variable(name, value))]);
}

function variable(name: string, value: ExportedArray | string): Buffer {
  if (typeof value === 'string') {
    return matrix(name, TEXT_CLASS, [1, value.length], [element(ELEMENT.uint16, Buffer.from(value, 'utf16le'))]);
  }
  const parts = value.im ? [value.re, value.im] : [value.re];
  const elements = parts.map((part) => element(ELEMENT.double, doubles(part)));
  return matrix(name, DOUBLE_CLASS | (value.im ? COMPLEX_FLAG : 0), value.shape, elements);
}

function matrix(name: string, flags: number, shape: readonly number[], data: Buffer[]): Buffer {
  const heading = [
    element(ELEMENT.uint32, integers([flags, 0])),
    element(ELEMENT.int32, integers(shape)),
    element(ELEMENT.int8, Buffer.from(name)),
  ];
  return element(ELEMENT.matrix, Buffer.concat([...heading, ...data]));
}

function element(type: number, body: Buffer): Buffer {
  return Buffer.concat([integers([type, body.length]), body], 8 + 8 * Math.ceil(body.length / 8));
}

function integers(values: readonly number[]): Buffer {
  const bytes = Buffer.alloc(4 * values.length);
  values.forEach((value, index) => bytes.writeUInt32LE(value, 4 * index));
  return bytes;
}
