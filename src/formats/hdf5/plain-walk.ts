import type { Dataset, Entity, Group, Module } from 'h5wasm';
import { Budget, checkDepth, type Contents, entryCount, type NamedArray } from '../arrays.js';
import { isDataset, isGroup, lengthsOf, numbersOf, storageOf } from './datasets.js';

/** Filters from this number on are plug-ins, such as LZF and Blosc, which the library lacks. */
const FIRST_PLUG_IN = 256;

/** Every dataset of a plain HDF5 file, under its path, with its axes as h5py lists them. */
export function plainContents(library: typeof Module, file: Group): Contents {
  const contents: Contents = { arrays: [], skipped: [] };
  const budget = new Budget();
  const skip = (name: string, kind: string): void => void contents.skipped.push({ name, kind });

  function add(name: string, dataset: Dataset, order: NamedArray['order']): void {
    if (!dataset.shape || entryCount(dataset.shape) === 0) return skip(name, 'empty');
    const storage = storageOf(dataset);
    if (!storage) return skip(name, 'not stored as plain numbers; save it as complex128');
    const plugIn = dataset.filters.find(({ id }) => id >= FIRST_PLUG_IN);
    if (plugIn) return skip(name, `packed by the filter ${plugIn.name || plugIn.id}; save it with compression='gzip'`);
    const shape = order === 'rowMajor' ? lengthsOf(dataset) : lengthsOf(dataset).toReversed();
    contents.arrays.push({ name, shape, order, ...numbersOf(library, dataset, storage, name, shape, budget) });
  }

  /** `above` are the addresses of the groups that lead here, since a link may lead back to one. */
  function visit(name: string, entity: Entity | null, above: readonly string[]): void {
    budget.claimVariables(1);
    if (isDataset(entity)) return add(name, entity, 'rowMajor');
    const address = isGroup(entity) ? entity.create_reference().ref_data.join() : '';
    if (!isGroup(entity) || above.includes(address)) return skip(name, 'a link');
    checkDepth(name, above.length);
    // Octave's `save -hdf5` wraps each variable in a group, and lists its axes backwards.
    const wrapped = 'OCTAVE_NEW_FORMAT' in entity.attrs ? entity.get('value') : null;
    if (isDataset(wrapped)) return add(name, wrapped, 'columnMajor');
    for (const key of entity.keys()) visit(name ? `${name}/${key}` : key, entity.get(key), [...above, address]);
  }

  visit('', file, []);
  return contents;
}
