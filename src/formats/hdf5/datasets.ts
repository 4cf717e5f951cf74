// The numbers of an HDF5 dataset, real or complex.
import type { Dataset, Entity, Group, Metadata, Module } from 'h5wasm';
import { type Budget, damaged, decodeNumbers, entryCount, isNumberType, type NumberType } from '../arrays.js';

const INTEGER_TYPE = 0;
const FLOAT_TYPE = 1;
/** h5py writes `r` and `i`, and MATLAB `real` and `imag`. */
const PART_NAMES = [/^r(e|eal)?$/i, /^i(m|mag|maginary)?$/i];

export const isGroup = (entity: Entity | null): entity is Group => entity !== null && 'keys' in entity;
export const isDataset = (entity: Entity | null): entity is Dataset => entity !== null && 'slice' in entity;

/** Where in an entry its real part lies, and then any imaginary part. */
export type Storage = { type: NumberType; offset: number }[];

/** Undefined unless the dataset itself holds real or complex numbers. */
export function storageOf({ metadata }: Dataset): Storage | undefined {
  const members = metadata.compound_type?.members;
  if (metadata.virtual_sources?.length || (members && members.length !== PART_NAMES.length)) return undefined;
  const parts = members
    ? PART_NAMES.map((spelling) => members.find(({ name }) => spelling.test(name)))
    : [{ ...metadata, offset: 0 }];
  const storage = parts.flatMap((part) => {
    const type = part && part.littleEndian === parts[0]?.littleEndian ? numberTypeOf(part) : '';
    return isNumberType(type) ? [{ type, offset: part!.offset }] : [];
  });
  return storage.length === parts.length ? storage : undefined;
}

/** In the file's order. */
export function numbersOf(
  library: typeof Module,
  dataset: Dataset,
  storage: Storage,
  name: string,
  shape: readonly number[],
  budget: Budget,
): { re: Float64Array; im?: Float64Array } {
  const { metadata } = dataset;
  budget.claimArray(name, shape, storage.length > 1);
  // A chunk is decompressed whole, however little of it the array uses.
  budget.claimInflated(metadata.size * Math.max(entryCount(shape), entryCount(metadata.chunks ?? [])));

  // The dataset's `value` would make three objects of every complex entry.
  const byteCount = metadata.size * entryCount(shape);
  const start = library._malloc(byteCount);
  if (start === 0) throw damaged(`${name} does not fit in memory`);
  library.get_dataset_data(dataset.file_id, dataset.path, null, null, null, BigInt(start));
  const [re, im] = storage.map(({ type, offset }) => {
    const bytes = library.HEAPU8.subarray(start + offset, start + byteCount);
    // h5wasm gives little-endian numbers, whatever the file holds.
    return decodeNumbers(bytes, type, true, metadata.size);
  });
  library._free(start);
  return { re, im };
}

/** The slowest axis first. */
export function lengthsOf({ shape }: Dataset): number[] {
  if (!shape?.every((length) => length >= 0)) throw damaged('an array has an impossible shape');
  return shape;
}

function numberTypeOf({ type, signed, size }: Metadata): string {
  if (type === FLOAT_TYPE) return `f${size}`;
  return type === INTEGER_TYPE ? `${signed ? 'i' : 'u'}${size}` : '';
}
