import { range } from '../../../../math/lists.js';
import { damaged, decodeName } from '../binary.js';
import { Budget, checkAxisCount, checkDepth } from '../budget.js';
import { entryCount, showShape } from '../named-array.js';
import { MatElements } from './elements.js';
import { EMPTY, LOGICAL, type MatValue, type MatVariable, OBJECT, SPARSE, TEXT } from './values.js';

const COMPLEX_FLAG = 0x0800;
const LOGICAL_FLAG = 0x0200;

const CELL_CLASS = 1;
const STRUCT_CLASS = 2;
const FIRST_NUMERIC_CLASS = 6;
const LAST_NUMERIC_CLASS = 15;
/** Strings, tables and other class instances. These alone have no shape element. */
const OPAQUE_CLASS = 17;
const OTHER_CLASSES: Partial<Record<number, MatValue>> = {
  3: OBJECT,
  4: TEXT,
  5: SPARSE,
  16: { type: 'other', kind: 'a function handle' },
  [OPAQUE_CLASS]: OBJECT,
  18: OBJECT,
};

interface Heading {
  flags: number;
  shape: number[];
  /** Empty for a field or a cell. */
  name: string;
}

/** Reads what follows the header in a file from `save -v6`, `save -v7` or SciPy. */
export function readLevel5(body: Uint8Array, littleEndian: boolean): MatVariable[] {
  const elements = new MatElements(body, littleEndian, new Budget());
  const variables: MatVariable[] = [];
  while (!elements.done) {
    elements.budget.claimVariables(1);
    const matrix = elements.nextMatrix();
    if (matrix.done) continue;
    const heading = readHeading(matrix);
    // The variable without a name is MATLAB's own record of the objects in the file.
    if (heading.name !== '') variables.push([heading.name, readValue(matrix, heading, 0)]);
  }
  return variables;
}

function readHeading(matrix: MatElements): Heading {
  const [flags] = matrix.nextExactly(2, "a variable's flags");
  const hasShape = (flags & 0xff) !== OPAQUE_CLASS;
  const shape = hasShape ? Array.from(matrix.nextNumbers((count) => checkAxisCount('a variable', count))) : [];
  if (!shape.every((length) => Number.isInteger(length) && length >= 0)) {
    throw damaged(`a variable has the shape ${showShape(shape)}`);
  }
  return { flags, shape, name: decodeName(matrix.nextTextBytes()) };
}

/** `name` is that of the outermost variable. */
function readValue(matrix: MatElements, { flags, shape, name }: Heading, depth: number): MatValue {
  checkDepth(name, depth);
  const matlabClass = flags & 0xff;
  const other = flags & LOGICAL_FLAG ? LOGICAL : OTHER_CLASSES[matlabClass];
  if (other) return other;

  const readMembers = (count: number): MatValue[] => {
    matrix.budget.claimVariables(count);
    return range(count).map(() => {
      const member = matrix.nextMatrix();
      return member.done ? EMPTY : readValue(member, { ...readHeading(member), name }, depth + 1);
    });
  };
  let value: MatValue;
  if (matlabClass >= FIRST_NUMERIC_CLASS && matlabClass <= LAST_NUMERIC_CLASS) {
    const isComplex = (flags & COMPLEX_FLAG) !== 0;
    matrix.budget.claimArray(name, shape, isComplex);
    const readPart = (): Float64Array => matrix.nextExactly(entryCount(shape), name);
    value = { type: 'numeric', shape, re: readPart(), im: isComplex ? readPart() : undefined };
  } else if (matlabClass === CELL_CLASS) {
    value = { type: 'cell', shape, cells: readMembers(entryCount(shape)) };
  } else if (matlabClass === STRUCT_CLASS) {
    const names = readFieldNames(matrix);
    if (names.length === 0 || shape.includes(0)) return EMPTY;
    const members = readMembers(entryCount(shape) * names.length);
    const valuesOf = (field: number): MatValue[] =>
      range(entryCount(shape)).map((element) => members[element * names.length + field]);
    value = { type: 'struct', shape, fields: names.map((fieldName, field) => [fieldName, valuesOf(field)]) };
  } else {
    throw damaged(`${name} has the unknown class ${matlabClass}`);
  }
  if (!matrix.done) throw damaged(`${name} holds more than it declares`);
  return value;
}

function readFieldNames(struct: MatElements): string[] {
  const [width] = struct.nextExactly(1, 'the width of field names');
  const table = struct.nextTextBytes();
  if (table.length === 0) return [];
  if (!(width >= 1) || table.length % width !== 0) throw damaged('the field names of a struct are unreadable');
  struct.budget.claimVariables(table.length / width);
  return range(table.length / width).map((field) => decodeName(table.subarray(field * width, (field + 1) * width)));
}
