import { inflateSync } from 'node:zlib';
import { InputError } from '../../input-error.js';

const MATRIX_TYPE = 14;
const COMPRESSED_TYPE = 15;
const TEXT_TYPES = [1, 2, 16];
const TAG_BYTES = 8;

interface Storage {
  readonly bytes: number;
  readonly get: (view: DataView, at: number, littleEndian: boolean) => number;
}

/** By element type. MATLAB stores a variable in the smallest type that holds its values, whatever its class. */
const STORAGE: Partial<Record<number, Storage>> = {
  1: { bytes: 1, get: (view, at) => view.getInt8(at) },
  2: { bytes: 1, get: (view, at) => view.getUint8(at) },
  3: { bytes: 2, get: (view, at, little) => view.getInt16(at, little) },
  4: { bytes: 2, get: (view, at, little) => view.getUint16(at, little) },
  5: { bytes: 4, get: (view, at, little) => view.getInt32(at, little) },
  6: { bytes: 4, get: (view, at, little) => view.getUint32(at, little) },
  7: { bytes: 4, get: (view, at, little) => view.getFloat32(at, little) },
  9: { bytes: 8, get: (view, at, little) => view.getFloat64(at, little) },
  12: { bytes: 8, get: (view, at, little) => Number(view.getBigInt64(at, little)) },
  13: { bytes: 8, get: (view, at, little) => Number(view.getBigUint64(at, little)) },
};

export function damaged(symptom: string): InputError {
  return new InputError(`the MAT file is cut short or corrupt (${symptom}). Copy or save it again.`);
}

/** Steps through the data elements of a Level 5 MAT file: each is a type, a size in bytes and a body. */
export class MatElements {
  private at = 0;

  constructor(
    private readonly bytes: Uint8Array,
    private readonly littleEndian: boolean,
  ) {}

  get done(): boolean {
    return this.at >= this.bytes.length;
  }

  /** The elements that make up the next variable or field. */
  nextMatrix(): MatElements {
    let { type, body } = this.next();
    if (type === COMPRESSED_TYPE) ({ type, body } = new MatElements(inflate(body), this.littleEndian).next());
    if (type !== MATRIX_TYPE) throw damaged(`an element of type ${type} stands where a variable belongs`);
    return new MatElements(body, this.littleEndian);
  }

  nextNumbers(): Float64Array {
    const { type, body } = this.next();
    const storage = STORAGE[type];
    if (!storage) throw damaged(`an element of type ${type} stands where numbers belong`);
    if (body.length % storage.bytes !== 0) throw damaged('an element ends in the middle of a number');
    const view = viewOf(body);
    const numbers = new Float64Array(body.length / storage.bytes);
    for (let index = 0; index < numbers.length; index++) {
      numbers[index] = storage.get(view, index * storage.bytes, this.littleEndian);
    }
    return numbers;
  }

  nextTextBytes(): Uint8Array {
    const { type, body } = this.next();
    if (!TEXT_TYPES.includes(type)) throw damaged(`an element of type ${type} stands where a name belongs`);
    return body;
  }

  private next(): { type: number; body: Uint8Array } {
    const tag = this.take(TAG_BYTES);
    const word = viewOf(tag).getUint32(0, this.littleEndian);

    // A body of up to 4 bytes may sit in the tag itself, with its size in the upper half of the type.
    const packedSize = word >>> 16;
    if (packedSize > 4) throw damaged('an element has an impossible tag');
    if (packedSize > 0) return { type: word & 0xffff, body: tag.subarray(4, 4 + packedSize) };

    const body = this.take(viewOf(tag).getUint32(4, this.littleEndian));
    const paddingBytes = word === COMPRESSED_TYPE ? 0 : (8 - (body.length % 8)) % 8;
    this.at += paddingBytes;
    return { type: word, body };
  }

  private take(count: number): Uint8Array {
    const left = Math.max(0, this.bytes.length - this.at);
    if (count > left) throw damaged(`an element needs ${count} bytes and ${left} are left`);
    this.at += count;
    return this.bytes.subarray(this.at - count, this.at);
  }
}

function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

/** Node's zlib verifies the checksum. fflate does not, and would turn a flipped bit into a wrong channel. */
function inflate(compressed: Uint8Array): Uint8Array {
  try {
    return inflateSync(compressed);
  } catch (error) {
    throw damaged(`a variable does not decompress: ${(error as Error).message}`);
  }
}
