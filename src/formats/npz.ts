// NumPy's .npz files: a zip archive of .npy files.
import { crc32, deflateRawSync, inflateRawSync } from 'node:zlib';
import { InputError } from '../errors/input-error.js';
import { Budget, bytesAt, type Contents, damaged, decodeName, type Variable, viewOf } from './arrays.js';
import { addNpy, encodeNpy } from './npy.js';

// The records of a zip archive: how each begins, and its size without names and comments.
const END = { signature: 0x06054b50, bytes: 22 };
const END_64 = { signature: 0x06064b50, bytes: 56 };
const LOCATOR_64 = { signature: 0x07064b50, bytes: 20 };
const LISTING = { signature: 0x02014b50, bytes: 46 };
const MEMBER = { signature: 0x04034b50, bytes: 30 };
const MOST_COMMENT_BYTES = 0xffff;
/** Stands in a listing for a value that is in the extra field with this tag. */
const ZIP_64 = { placeholder: 0xffffffff, tag: 1 };
const STORED = 0;
const DEFLATED = 8;
const ZIP_VERSION = 20;
/** 1 January 1980, so that the same arrays give the same bytes. */
const EARLIEST_DATE = 0x21;

interface Member {
  fileName: string;
  method: number;
  checksum: number;
  packedBytes: number;
  unpackedBytes: number;
  start: number;
}

/** Reads what `numpy.savez` and `savez_compressed` write: a zip archive of .npy files. */
export function readNpz(bytes: Uint8Array): Contents {
  const members = listMembers(bytes);
  const budget = new Budget();
  budget.claimVariables(members.length);
  // All sizes first, so that too large an archive is refused before any of it is unpacked.
  for (const { unpackedBytes } of members) budget.claimInflated(unpackedBytes);
  const contents: Contents = { arrays: [], skipped: [] };
  for (const member of members) {
    const { fileName } = member;
    if (fileName.endsWith('.npy')) addNpy(contents, fileName.slice(0, -'.npy'.length), unpack(bytes, member), budget);
    else contents.skipped.push({ name: fileName, kind: 'not a .npy file' });
  }
  return contents;
}

function listMembers(bytes: Uint8Array): Member[] {
  const { count, listStart, listBytes } = readEnd(bytes);
  const members: Member[] = [];
  let at = listStart;
  while (at < listStart + listBytes && members.length <= count) {
    const listing = recordAt(bytes, at, LISTING);
    const [nameBytes, extraBytes, commentBytes] = [28, 30, 32].map((offset) => listing.getUint16(offset, true));
    const checksum = listing.getUint32(16, true);
    const [unpackedBytes, packedBytes, header] = widened(
      [24, 20, 42].map((offset) => listing.getUint32(offset, true)),
      bytesAt(bytes, at + LISTING.bytes + nameBytes, extraBytes, 'a zip record'),
    );
    const fileName = decodeName(bytesAt(bytes, at + LISTING.bytes, nameBytes, 'a name'));
    const start = dataStart(bytes, header, fileName);
    members.push({ fileName, method: listing.getUint16(10, true), checksum, packedBytes, unpackedBytes, start });
    at += LISTING.bytes + nameBytes + extraBytes + commentBytes;
  }
  if (members.length !== count) throw damaged('the list of arrays has the wrong length');
  const totalBytes = members.reduce((total, { packedBytes }) => total + packedBytes, 0);
  if (totalBytes > bytes.length) throw damaged('its arrays overlap');
  return members;
}

/** Replaces each placeholder by the next 64-bit value of the zip64 field. */
function widened(values: number[], extra: Uint8Array): number[] {
  if (!values.includes(ZIP_64.placeholder)) return values;
  const view = viewOf(extra);
  for (let at = 0; at + 4 <= extra.length; at += 4 + view.getUint16(at + 2, true)) {
    if (view.getUint16(at, true) !== ZIP_64.tag) continue;
    const field = bytesAt(extra, at + 4, view.getUint16(at + 2, true), 'a zip64 field');
    let taken = 0;
    const next = (): number => uint64At(viewOf(bytesAt(field, 8 * taken++, 8, 'a zip64 field')), 0);
    return values.map((value) => (value === ZIP_64.placeholder ? next() : value));
  }
  throw damaged('a zip64 field is missing');
}

function uint64At(view: DataView, at: number): number {
  return Number(view.getBigUint64(at, true));
}

/** Where the list of members is. A zip64 archive says so in a record of its own, to which a locator points. */
function readEnd(bytes: Uint8Array): { count: number; listBytes: number; listStart: number } {
  const [view, at] = [viewOf(bytes), findEnd(bytes)];
  const locator = at - LOCATOR_64.bytes;
  if (locator < 0 || view.getUint32(locator, true) !== LOCATOR_64.signature) {
    const [listBytes, listStart] = [12, 16].map((offset) => view.getUint32(at + offset, true));
    return { count: view.getUint16(at + 10, true), listBytes, listStart };
  }
  const end = recordAt(bytes, uint64At(view, locator + 8), END_64);
  return { count: uint64At(end, 32), listBytes: uint64At(end, 40), listStart: uint64At(end, 48) };
}

function findEnd(bytes: Uint8Array): number {
  const view = viewOf(bytes);
  const last = bytes.length - END.bytes;
  for (let at = last; at >= Math.max(0, last - MOST_COMMENT_BYTES); at--) {
    if (view.getUint32(at, true) === END.signature) return at;
  }
  throw damaged('the list of arrays at its end is missing');
}

function dataStart(bytes: Uint8Array, header: number, fileName: string): number {
  const record = recordAt(bytes, header, MEMBER);
  const [nameBytes, extraBytes] = [record.getUint16(26, true), record.getUint16(28, true)];
  if (decodeName(bytesAt(bytes, header + MEMBER.bytes, nameBytes, 'a name')) !== fileName) {
    throw damaged('an array has two names');
  }
  return header + MEMBER.bytes + nameBytes + extraBytes;
}

function recordAt(bytes: Uint8Array, at: number, record: typeof END): DataView {
  const view = viewOf(bytesAt(bytes, at, record.bytes, 'a zip record'));
  if (view.getUint32(0, true) !== record.signature) throw damaged('a zip record is not where it belongs');
  return view;
}

function unpack(bytes: Uint8Array, member: Member): Uint8Array {
  const { fileName, method, checksum, packedBytes, unpackedBytes, start } = member;
  if (method !== STORED && method !== DEFLATED) {
    throw new InputError(`${fileName} is packed by zip method ${method}. Save it again with numpy.savez_compressed.`);
  }
  let data = bytesAt(bytes, start, packedBytes, fileName);
  try {
    if (method === DEFLATED) data = inflateRawSync(data, { maxOutputLength: Math.max(1, unpackedBytes) });
  } catch {
    throw damaged(`${fileName} does not decompress to the ${unpackedBytes} bytes that it declares`);
  }
  if (data.length !== unpackedBytes || crc32(data) !== checksum) throw damaged(`${fileName} fails its checksum`);
  return data;
}

/** What `numpy.savez_compressed` writes, for less than 4 GiB. */
export function encodeNpz(variables: Record<string, Variable>): Buffer {
  const [members, listings]: Buffer[][] = [[], []];
  let offset = 0;
  for (const [name, variable] of Object.entries(variables)) {
    const [fileName, data] = [Buffer.from(`${name}.npy`), encodeNpy(variable)];
    const packed = deflateRawSync(data);
    const [member, listing] = [MEMBER, LISTING].map(newRecord);
    member.writeUInt16LE(ZIP_VERSION, 4);
    member.writeUInt16LE(DEFLATED, 8);
    member.writeUInt16LE(EARLIEST_DATE, 12);
    [crc32(data), packed.length, data.length].forEach((value, index) => member.writeUInt32LE(value, 14 + 4 * index));
    member.writeUInt16LE(fileName.length, 26);
    // A listing repeats its member's record, after the version that made it.
    listing.writeUInt16LE(ZIP_VERSION, 4);
    member.copy(listing, 6, 4);
    listing.writeUInt32LE(offset, 42);
    members.push(member, fileName, packed);
    listings.push(Buffer.concat([listing, fileName]));
    offset += member.length + fileName.length + packed.length;
  }
  const [list, end] = [Buffer.concat(listings), newRecord(END)];
  for (const at of [8, 10]) end.writeUInt16LE(listings.length, at);
  end.writeUInt32LE(list.length, 12);
  end.writeUInt32LE(offset, 16);
  return Buffer.concat([...members, list, end]);
}

function newRecord({ signature, bytes }: typeof END): Buffer {
  const record = Buffer.alloc(bytes);
  record.writeUInt32LE(signature);
  return record;
}
