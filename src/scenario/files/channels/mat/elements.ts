import { constants, inflateSync, type ZlibOptions } from 'node:zlib';
import { bytesAt, bytesOf, damaged, decodeNumbers, type NumberType, viewOf } from '../binary.js';
import type { Budget } from '../budget.js';

const MATRIX_TYPE = 14;
const COMPRESSED_TYPE = 15;
const TEXT_TYPES = [1, 2, 16];
const TAG_BYTES = 8;
/** Enough compressed bytes to hold a block's code tables and the tag after them. */
const PEEK_BYTES = 512;

/** By element type. MATLAB stores a variable in the smallest type that holds its values, whatever its class. */
const STORAGE: Partial<Record<number, NumberType>> = {
  1: 'i1',
  2: 'u1',
  3: 'i2',
  4: 'u2',
  5: 'i4',
  6: 'u4',
  7: 'f4',
  9: 'f8',
  12: 'i8',
  13: 'u8',
};

/** Steps through the data elements of a Level 5 MAT file: each is a type, a size in bytes and a body. */
export class MatElements {
  private at = 0;

  constructor(
    private readonly bytes: Uint8Array,
    private readonly littleEndian: boolean,
    readonly budget: Budget,
  ) {}

  get done(): boolean {
    return this.at >= this.bytes.length;
  }

  /** The elements that make up the next variable, field or cell. */
  nextMatrix(): MatElements {
    let { type, body } = this.next();
    if (type === COMPRESSED_TYPE) ({ type, body } = this.within(this.decompress(body)).next());
    if (type !== MATRIX_TYPE) throw damaged(`an element of type ${type} stands where a variable belongs`);
    return this.within(body);
  }

  /** `checkCount` may throw, before the numbers take any memory. */
  nextNumbers(checkCount: (count: number) => void): Float64Array {
    const { type, body } = this.next();
    const storage = STORAGE[type];
    if (!storage) throw damaged(`an element of type ${type} stands where numbers belong`);
    if (body.length % bytesOf(storage) !== 0) throw damaged('an element ends in the middle of a number');
    checkCount(body.length / bytesOf(storage));
    return decodeNumbers(body, storage, this.littleEndian);
  }

  nextExactly(wanted: number, what: string): Float64Array {
    return this.nextNumbers((count) => {
      if (count !== wanted) throw damaged(`${what} should hold ${wanted} numbers and holds ${count}`);
    });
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
    this.at += count;
    return bytesAt(this.bytes, this.at - count, count, 'an element');
  }

  private within(bytes: Uint8Array): MatElements {
    return new MatElements(bytes, this.littleEndian, this.budget);
  }

  /** The tag inside gives the size, so too large a variable is refused without decompressing it. */
  private decompress(compressed: Uint8Array): Uint8Array {
    const start = inflate(compressed.subarray(0, PEEK_BYTES), { finishFlush: constants.Z_SYNC_FLUSH });
    const bodyBytes = viewOf(bytesAt(start, 0, TAG_BYTES, 'a compressed variable')).getUint32(4, this.littleEndian);
    const paddedBytes = TAG_BYTES + 8 * Math.ceil(bodyBytes / 8);
    this.budget.claimInflated(paddedBytes);
    return inflate(compressed, { maxOutputLength: paddedBytes });
  }
}

/** zlib verifies the checksum, without which a flipped bit would become a wrong channel. */
function inflate(compressed: Uint8Array, options: ZlibOptions): Uint8Array {
  try {
    return inflateSync(compressed, options);
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === 'ERR_BUFFER_TOO_LARGE') throw damaged('a variable decompresses to more than it declares');
    throw damaged(`a variable does not decompress: ${message}`);
  }
}
