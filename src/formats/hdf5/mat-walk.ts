import type { Dataset, Entity, Group, Module, Reference } from 'h5wasm';
import { Budget, checkDepth, damaged, entryCount } from '../arrays.js';
import { EMPTY, LOGICAL, type MatValue, type MatVariable, OBJECT, SPARSE, TEXT } from '../mat/values.js';
import { isDataset, isGroup, lengthsOf, numbersOf, storageOf } from './datasets.js';

const NUMERIC_CLASS = /^(double|single|u?int\d+)$/;
/** The group in which MATLAB keeps the contents of cells and struct arrays. */
const REFERENCED = '#refs#';

/** Turns the groups and datasets of a MAT v7.3 file back into MATLAB's values. */
export class MatWalk {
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
    const [shape, storage] = [shapeOf(dataset), storageOf(dataset)];
    if (!storage) throw damaged(`${name} is not stored as MATLAB stores numbers`);
    return { type: 'numeric', shape, ...numbersOf(this.library, dataset, storage, name, shape, this.budget) };
  }
}

/** HDF5 lists the slowest axis first, and MATLAB last. */
function shapeOf(dataset: Dataset): number[] {
  return lengthsOf(dataset).toReversed();
}
