import { isMap, isNode, isScalar, isSeq, LineCounter, parseDocument } from 'yaml';
import { InputError } from './input-error.js';
import type { KeyPath, Locate } from './problems.js';

/** A scenario as it was written, not yet checked. */
export interface Source {
  document: unknown;
  locate: Locate;
}

/** Reads YAML, and therefore JSON. `place` words a line number for messages. */
export function readYaml(text: string, place: (line: number) => string): Source {
  const lineCounter = new LineCounter();
  const parsed = parseDocument(text, { lineCounter, prettyErrors: false, merge: true, logLevel: 'error' });
  const at = (offset: number): string => place(lineCounter.linePos(offset).line);
  const invalid = (offset: number, reason: string): InputError =>
    new InputError(`${at(offset)}: this is not valid YAML: ${reason}. Check the indentation, brackets and quotes.`);

  // Syntax errors after the first are mostly its echoes.
  const [error] = parsed.errors;
  if (error?.code === 'DUPLICATE_KEY') throw new InputError(`${at(error.pos[0])}: this key is given twice. Keep one.`);
  if (error?.code === 'MULTIPLE_DOCS')
    throw new InputError(`${at(error.pos[0])}: a second document starts here. Keep one scenario to a file.`);
  if (error) throw invalid(error.pos[0], error.message);
  try {
    return { document: parsed.toJS(), locate: (path) => at(offsetOf(parsed.contents, path) ?? 0) };
  } catch (cause) {
    throw invalid(0, (cause as Error).message);
  }
}

/** Where the deepest key of `path` that the text holds begins. */
function offsetOf(node: unknown, [key, ...rest]: KeyPath): number | undefined {
  if (key === undefined) return undefined;
  if (isSeq(node)) {
    const item = node.items[Number(key)];
    return isNode(item) ? (offsetOf(item, rest) ?? item.range?.[0]) : undefined;
  }
  if (!isMap(node)) return undefined;
  const pair = node.items.find((item) => isScalar(item.key) && String(item.key.value) === key);
  if (!pair && String(key).includes('.')) return offsetOf(node, [...String(key).split('.'), ...rest]);
  return pair && isScalar(pair.key) ? (offsetOf(pair.value, rest) ?? pair.key.range?.[0]) : undefined;
}
