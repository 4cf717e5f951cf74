/** A matrix in column order. */
export interface ExportedArray {
  shape: [rows: number, columns: number];
  re: readonly number[];
  im?: readonly number[];
}

/** Little-endian. */
export function doubles(values: readonly number[]): Buffer {
  const bytes = Buffer.alloc(8 * values.length);
  values.forEach((value, index) => bytes.writeDoubleLE(value, 8 * index));
  return bytes;
}
