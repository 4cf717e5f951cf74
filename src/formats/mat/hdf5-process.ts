// The process that read-mat.ts starts: a MAT v7.3 file on standard input, an Hdf5Reply on standard output.
import { once } from 'node:events';
import { buffer } from 'node:stream/consumers';
import { serialize } from 'node:v8';
import { Worker } from 'node:worker_threads';
import type { Dataset, Entity, Group, Metadata, Module, Reference } from 'h5wasm';
import { InputError } from '../../errors/input-error.js';
import { Budget, checkDepth, damaged, decodeNumbers, entryCount, isNumberType } from '../arrays.js';
import type { Hdf5Reply } from './read-mat.js';
import { EMPTY, LOGICAL, type MatValue, type MatVariable, OBJECT, SPARSE, TEXT } from './values.js';

const INTEGER_TYPE = 0;
const FLOAT_TYPE = 1;
const NUMERIC_CLASS = /^(double|single|u?int\d+)$/;
/** The group in which MATLAB keeps the contents of cells and struct arrays. */
const REFERENCED = '#refs#';

const isGroup = (entity: Entity | null): entity is Group => entity !== null && 'keys' in entity;
const isDataset = (entity: Entity | null): entity is Dataset => entity !== null && 'slice' in entity;

async function replyTo(bytes: Uint8Array): Promise<Hdf5Reply> {
  // Unlike h5wasm/node, this build has its files in memory, so no link in the file can lead to the disk.
  const h5wasm = await import('h5wasm').catch((error: NodeJS.ErrnoException) => {
    if (error.code !== 'ERR_MODULE_NOT_FOUND') throw error;
  });
  if (!h5wasm) return { lacksLibrary: true };
  const library = await h5wasm.ready;
  // By default a failed read is only logged, and its buffer is returned as data.
  library.activate_throwing_error_handler();
  library.FS.writeFile('channel.mat', bytes);
  try {
    return { variables: new Hdf5Walk(library, new h5wasm.File('channel.mat', 'r')).variables() };
  } catch (error) {
    return { refusal: (error instanceof InputError ? error : damaged(`HDF5: ${rootCause(error)}`)).message };
  }
}

/** HDF5 reports a stack of errors, with the cause last. */
function rootCause(error: unknown): string {
  return [...String(error).matchAll(/\(\): (.+)/g)].at(-1)?.[1] ?? 'its structure is unreadable';
}

/** Turns the groups and datasets of a MAT v7.3 file back into MATLAB's values. */
class Hdf5Walk {
  private readonly budget = new Budget();
  private referenced?: Map<string, Entity>;

  constructor(
    private readonly library: typeof Module,
    private readonly file: Group,
  ) {}

  variables(): MatVariable[] {
    const names = this.file.keys().filter((name) => !name.startsWith('#'));
    return names.map((name) => [name, this.value(this.file.get(name), name, 0)]);
  }

  /** `name` is that of the outermost variable. */
  private value(entity: Entity | null, name: string, depth: number): MatValue {
    checkDepth(name, depth);
    this.budget.claimVariables(1);
    if (!isGroup(entity) && !isDataset(entity)) return { type: 'other', kind: 'a link' };
    const { attrs } = entity;
    if ('MATLAB_empty' in attrs) return EMPTY;
    if ('MATLAB_sparse' in attrs) return SPARSE;
    const matlabClass = String(attrs.MATLAB_class?.value);
    if (isGroup(entity)) return matlabClass === 'struct' ? this.struct(entity, name, depth) : OBJECT;
    if (NUMERIC_CLASS.test(matlabClass)) return this.numeric(entity, name);
    if (matlabClass === 'cell') return { type: 'cell', shape: shapeOf(entity), cells: this.cells(entity, name, depth) };
    return matlabClass === 'char' ? TEXT : matlabClass === 'logical' ? LOGICAL : OBJECT;
  }

  private struct(group: Group, name: string, depth: number): MatValue {
    let shape = [1, 1];
    const fields = group.keys().map((field): [string, MatValue[]] => {
      const entity = group.get(field);
      // A field of a struct array is like a cell array, but has no class.
      const isList = isDataset(entity) && entity.metadata.ref_type === 'object' && !('MATLAB_class' in entity.attrs);
      if (!isList) return [field, [this.value(entity, name, depth + 1)]];
      shape = shapeOf(entity);
      return [field, this.cells(entity, name, depth)];
    });
    if (fields.some(([, values]) => values.length !== entryCount(shape))) {
      throw damaged(`the fields of ${name} differ in length`);
    }
    return { type: 'struct', shape, fields };
  }

  private cells(dataset: Dataset, name: string, depth: number): MatValue[] {
    if (dataset.metadata.ref_type !== 'object') throw damaged(`the cells of ${name} are unreadable`);
    this.budget.checkRoomForVariables(entryCount(shapeOf(dataset)));
    return (dataset.value as Reference[]).map((reference) => this.value(this.follow(reference), name, depth + 1));
  }

  /** h5wasm's own `dereference` searches the whole file each time. */
  private follow(reference: Reference): Entity {
    if (!this.referenced) {
      const group = this.file.get(REFERENCED);
      const members = isGroup(group) ? group.keys().map((key) => group.get(key)) : [];
      const targets = members.filter((member) => isGroup(member) || isDataset(member));
      this.referenced = new Map(targets.map((target) => [target.create_reference().ref_data.join(), target]));
    }
    const target = this.referenced.get(reference.ref_data.join());
    if (!target) throw damaged('a cell refers to nothing');
    return target;
  }

  private numeric(dataset: Dataset, name: string): MatValue {
    const { metadata } = dataset;
    const shape = shapeOf(dataset);
    const members = metadata.compound_type?.members;
    const parts = members
      ? ['real', 'imag'].map((part) => members.find((member) => member.name === part))
      : [{ ...metadata, offset: 0 }];
    const storage = parts.map((part) => {
      const type = part ? numberTypeOf(part) : '';
      if (
        !part ||
        !isNumberType(type) ||
        part.littleEndian !== parts[0]?.littleEndian ||
        metadata.virtual_sources?.length
      ) {
        throw damaged(`${name} is not stored as MATLAB stores numbers`);
      }
      return { type, offset: part.offset };
    });
    this.budget.claimArray(name, shape, members !== undefined);
    // A chunk is decompressed whole, however little of it the array uses.
    this.budget.claimInflated(metadata.size * Math.max(entryCount(shape), entryCount(metadata.chunks ?? [])));

    // The dataset's `value` would make three objects of every complex entry.
    const byteCount = metadata.size * entryCount(shape);
    const start = this.library._malloc(byteCount);
    if (start === 0) throw damaged(`${name} does not fit in memory`);
    this.library.get_dataset_data(dataset.file_id, dataset.path, null, null, null, BigInt(start));
    const [re, im] = storage.map(({ type, offset }) => {
      const bytes = this.library.HEAPU8.subarray(start + offset, start + byteCount);
      // h5wasm gives little-endian numbers, whatever the file holds.
      return decodeNumbers(bytes, type, true, metadata.size);
    });
    this.library._free(start);
    return { type: 'numeric', shape, re, im };
  }
}

/** HDF5 lists the slowest axis first, and MATLAB last. */
function shapeOf({ shape }: Dataset): number[] {
  if (!shape?.every((length) => length >= 0)) throw damaged('an array has an impossible shape');
  return shape.toReversed();
}

function numberTypeOf({ type, signed, size }: Metadata): string {
  if (type === FLOAT_TYPE) return `f${size}`;
  return type === INTEGER_TYPE ? `${signed ? 'i' : 'u'}${size}` : '';
}

/** A thread, since the library may never return. It counts ticks, so that a suspension of any length is only one. */
const WATCHDOG = `
  const { parentPort, workerData: limitMs } = require('node:worker_threads');
  const tickMs = Math.min(100, limitMs);
  let ticks = 0;
  setInterval(() => {
    if (++ticks * tickMs < limitMs) return;
    try {
      require('node:fs').writeSync(3, 'late');
    } finally {
      process.kill(process.pid, 'SIGKILL');
    }
  }, tickMs);
  parentPort.postMessage('watching');`;

const watchdog = new Worker(WATCHDOG, { eval: true, workerData: 1000 * Number(process.argv[2]) });
const [input] = await Promise.all([buffer(process.stdin), once(watchdog, 'message')]);
const reply = await replyTo(input).finally(() => watchdog.terminate());
process.stdout.write(serialize(reply));
