import { InputError } from '../../input-error.js';
import { type Contents, memberName, type NamedArray, showShape } from './contents.js';

const MAX_DEPTH = 32;

/** Finds every `{ re, im }` that can be reached through objects. */
export function readJson(bytes: Uint8Array): Contents {
  const contents: Contents = { arrays: [], skipped: [] };
  const visit = (value: unknown, name: string, depth: number): void => {
    if (Array.isArray(value)) {
      contents.skipped.push({ name, kind: 'a plain list, not { "re": […], "im": […] }' });
    } else if (typeof value !== 'object' || value === null) {
      contents.skipped.push({ name, kind: 'a single value' });
    } else if ('re' in value && 'im' in value) {
      contents.arrays.push(complexArray(name, value.re, value.im));
    } else if (depth < MAX_DEPTH) {
      for (const [key, member] of Object.entries(value)) visit(member, memberName(name, key), depth + 1);
    }
  };
  visit(parse(bytes), '', 0);
  return contents;
}

function parse(bytes: Uint8Array): unknown {
  const text = new TextDecoder().decode(bytes);
  try {
    return JSON.parse(text);
  } catch (error) {
    const cure = /[[,]\s*-?(NaN|Infinity)\b/.test(text)
      ? 'It holds NaN or Infinity; replace them with finite numbers.'
      : 'Correct it, or save it again if it was cut short.';
    throw new InputError(`the file is not valid JSON (${(error as Error).message.replace(/\s+/g, ' ')}). ${cure}`);
  }
}

function complexArray(name: string, realPart: unknown, imaginaryPart: unknown): NamedArray {
  const [reName, imName] = [memberName(name, 're'), memberName(name, 'im')];
  const re = flatten(realPart, reName);
  const im = flatten(imaginaryPart, imName);
  if (showShape(re.shape) !== showShape(im.shape)) {
    throw new InputError(
      `${reName} is ${showShape(re.shape)} but ${imName} is ${showShape(im.shape)}. Give both the same shape.`,
    );
  }
  return { name, shape: re.shape, order: 'rowMajor', re: re.values, im: im.values };
}

/** The first list at each depth sets the shape, and all the others must keep to it. */
function flatten(nested: unknown, name: string): { shape: number[]; values: Float64Array } {
  const shape: number[] = [];
  for (let first = nested; Array.isArray(first); first = first[0]) shape.push(first.length);
  if (shape.length > MAX_DEPTH) throw new InputError(`${name} has ${shape.length} axes. Remove the extra brackets.`);

  const values: number[] = [];
  const indices: number[] = [];
  const fault = (found: unknown, wanted: string, cure: string): InputError => {
    const place = name + indices.map((index) => `[${index}]`).join('');
    const shown = Array.isArray(found) ? `a list of ${found.length}` : JSON.stringify(found).slice(0, 40);
    return new InputError(`${place} is ${shown}, where ${wanted} belongs. ${cure}`);
  };
  const visit = (value: unknown): void => {
    if (indices.length === shape.length) {
      if (typeof value !== 'number') throw fault(value, 'a number', 'Make every entry a finite number.');
      values.push(value);
      return;
    }
    const length = shape[indices.length];
    if (!Array.isArray(value) || value.length !== length) {
      throw fault(value, `a list of ${length}`, 'The array is ragged: give all lists at one depth the same length.');
    }
    value.forEach((entry, index) => {
      indices.push(index);
      visit(entry);
      indices.pop();
    });
  };
  visit(nested);
  return { shape, values: Float64Array.from(values) };
}
