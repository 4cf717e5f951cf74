import { deflateSync } from 'node:zlib';

/** Builds Level 5 MAT files by hand, for what SciPy will not write: the other byte order, and false sizes. */
export function matBuilder(littleEndian) {
  const order = littleEndian ? 'LE' : 'BE';
  const pack = (method, size) => (values) => {
    const bytes = Buffer.alloc(size * values.length);
    values.forEach((value, index) => bytes[method + order](value, size * index));
    return bytes;
  };
  const [words, doubles] = [pack('writeUInt32', 4), pack('writeDouble', 8)];
  const element = (type, body) => Buffer.concat([words([type, body.length]), body], 8 + 8 * Math.ceil(body.length / 8));
  const matrix = (flags, name, shape, parts) => {
    const heading = [element(6, words([flags, 0])), element(5, words(shape)), element(1, Buffer.from(name))];
    return element(14, Buffer.concat([...heading, ...parts]));
  };
  const header = Buffer.from('MATLAB 5.0'.padEnd(124) + (littleEndian ? '\0\x01IM' : '\x01\0MI'));
  return {
    words,
    element,
    matrix,
    numeric: (name, shape, ...parts) =>
      matrix(
        parts.length > 1 ? 0x806 : 6,
        name,
        shape,
        parts.map((part) => element(9, doubles(part))),
      ),
    cell: (name, shape, cells) => matrix(1, name, shape, cells),
    struct: (name, shape, fields, values) => {
      const table = Buffer.from(fields.map((field) => field.padEnd(32, '\0')).join(''));
      return matrix(2, name, shape, [element(5, words([32])), element(1, table), ...values]);
    },
    compressed: (bytes) => {
      const body = deflateSync(bytes, { level: 1 });
      return Buffer.concat([words([15, body.length]), body]);
    },
    file: (...variables) => Buffer.concat([header, ...variables]),
  };
}
