// Edits that replace a few characters of a scenario's text, so that its comments and layout stay.
import {
  CST,
  isCollection,
  isMap,
  isNode,
  isPair,
  isScalar,
  isSeq,
  Lexer,
  type Node,
  type Pair,
  parseDocument,
  stringify,
  type YAMLMap,
  type YAMLSeq,
} from 'yaml';
import { tidy } from '../formats/text.js';
import { isMapping } from '../scenario/overrides.js';
import { respell } from '../scenario/spelling.js';
import { readYaml } from '../scenario/yaml.js';
import { InputError } from '../errors/input-error.js';

type Collection = YAMLMap | YAMLSeq;
export type Written = Record<string, unknown>;

/** What the text says, in the schema's spelling and unchecked. Null if it is no YAML mapping, and so cannot be edited. */
export function writtenIn(yaml: string): Written | null {
  try {
    const { document } = respell(readYaml(yaml, String));
    return isMapping(document) ? document : null;
  } catch (error) {
    if (error instanceof InputError) return null;
    throw error;
  }
}

/** `key` is dotted, as in `backhaul.latency`. */
export function withSetting(yaml: string, key: string, value: unknown): string {
  const { text, root } = parsed(yaml);
  return setIn(text, root, key.split('.'), value, writtenIn(text));
}

/** Numbers are places in lists, and `undefined` takes a key away. A path through an alias changes nothing. */
export function withValueAt(yaml: string, path: readonly (string | number)[], value: unknown): string {
  const { text, root } = parsed(yaml);
  const childOf = (node: unknown, key: string | number): unknown =>
    isMap(node) ? pairOf(node, String(key))?.value : isSeq(node) ? node.items[Number(key)] : undefined;
  const [parent, key] = [path.slice(0, -1).reduce<unknown>(childOf, root), path.at(-1)!];
  if (isSeq(parent)) {
    const item = parent.items[Number(key)];
    return spliced(text, startOf(item), endOf(text, item), inline(text, value));
  }
  if (!isMap(parent)) return text;
  if (value !== undefined) return setIn(text, parent, [String(key)], value, undefined);
  const pair = pairOf(parent, String(key));
  return pair ? removed(text, parent, parent.items.indexOf(pair)) : text;
}

export function withStep(yaml: string, step: object): string {
  const { text, root } = parsed(yaml);
  const script = pairOf(root, 'script')?.value;
  if (isSeq(script)) return appended(text, script, (script.flow ? '' : '- ') + inline(text, step));
  return withSetting(text, 'script', [...stepsIn(writtenIn(text)), step]);
}

/** `index` is the step's place as written. */
export function withoutStep(yaml: string, index: number): string {
  const { text, root } = parsed(yaml);
  const pair = pairOf(root, 'script');
  if (!isSeq(pair?.value)) return withSetting(text, 'script', stepsIn(writtenIn(text)).toSpliced(index, 1));
  const isBare = commentsIn(text.slice(startOf(pair), startOf(pair.value))).length === 0;
  return pair.value.items.length === 1 && isBare
    ? removed(text, root, root.items.indexOf(pair))
    : removed(text, pair.value, index);
}

export function stepsIn(written: Written | null): unknown[] {
  return Array.isArray(written?.script) ? written.script : [];
}

function parsed(yaml: string): { text: string; root: YAMLMap } {
  const text = tidy(yaml);
  return { text, root: parseDocument(text, { merge: true, keepSourceTokens: true }).contents as YAMLMap };
}

function pairOf(map: YAMLMap, name: string): Pair | undefined {
  return map.items.find(({ key }) => isScalar(key) && String(key.value).toLowerCase() === name.toLowerCase());
}

/** `meant` is the map's value. What it has only through an alias or a merge is written out, to stay in force. */
function setIn(text: string, map: YAMLMap, [key, ...rest]: string[], value: unknown, meant: unknown): string {
  const pair = pairOf(map, key);
  const before = isMapping(meant) ? meant[key] : undefined;
  if (rest.length > 0 && isMap(pair?.value)) return setIn(text, pair.value, rest, value, before);

  const whole = rest.length > 0 ? { ...(isMapping(before) && before), [rest[0]]: value } : value;
  const indent = `\n${indentOf(text, map)}  `;
  // Sections and steps get lines of their own, where the style allows it.
  const lines = map.flow ? [] : linesOf(text, whole, rest.length > 0 || (key === 'script' && Array.isArray(whole)));
  const body = lines.length > 0 ? indent + lines.join(indent) : ` ${inline(text, whole)}`;
  if (!pair) return appended(text, map, `${inline(text, key)}:${body}`);

  const old = pair.value;
  if (
    lines.length === 0 &&
    !isEmpty(old) &&
    !isBlock(old) &&
    !text.slice(startOf(pair), endOf(text, old)).includes('\n')
  )
    return spliced(text, startOf(old), endOf(text, old), inline(text, whole));
  const [from, to] = [endOf(text, pair.key), endOf(text, pair)];
  if (lines.length > 0 && isEmpty(old)) return spliced(text, lineEndOf(text, to), lineEndOf(text, to), body);
  const anchor = isNode(old) && old.anchor ? ` &${old.anchor}` : '';
  const comments = commentsIn(text.slice(from, to)).map((comment) => `${comment}\n${indentOf(text, map)}`);
  return spliced(text, startOf(pair), to, `${comments.join('')}${text.slice(startOf(pair), from)}:${anchor}${body}`);
}

function linesOf(text: string, value: unknown, isSection: boolean): string[] {
  if (!isSection) return [];
  if (Array.isArray(value)) return value.map((item) => `- ${inline(text, item)}`);
  return Object.entries(value as Written).map(([key, inner]) => `${key}: ${inline(text, inner)}`);
}

/** On one line; JSON stays JSON. */
function inline(text: string, value: unknown): string {
  const isJson = /^\s*\{\s*"/.test(text);
  if (Array.isArray(value)) return `[${value.map((item) => inline(text, item)).join(', ')}]`;
  if (isMapping(value))
    return `{ ${Object.entries(value)
      .map((entry) => entry.map((part) => inline(text, part)).join(': '))
      .join(', ')} }`;
  const plain = stringify(value, { lineWidth: 0 }).trimEnd();
  return isJson || /[\n,[\]{}]/.test(plain) ? JSON.stringify(value) : plain;
}

function appended(text: string, collection: Collection, item: string): string {
  const last = collection.items.at(-1);
  const [from, to] = [startOf(collection), endOf(text, collection)];
  if (!last) return spliced(text, from + 1, from + 1, isMap(collection) ? ` ${item} ` : item);
  const end = endOf(text, last);
  const lineEnd = lineEndOf(text, end);
  const line = `\n${indentOf(text, collection)}${item}`;
  if (!collection.flow) return spliced(text, lineEnd, lineEnd, line);
  if (to <= lineEnd) return spliced(text, end, end, `, ${item}`);
  const rest = text.slice(end, lineEnd);
  return spliced(text, end, lineEnd, /^\s*,/.test(rest) ? `${rest}${line},` : `,${rest}${line}`);
}

function removed(text: string, collection: Collection, index: number): string {
  const { items, srcToken } = collection;
  const [from, to] = [startOf(items[index]), endOf(text, items[index])];
  if (!collection.flow) {
    const tokens = srcToken?.type === 'block-seq' ? srcToken.items[index].start : [];
    const lineStart = lineStartOf(text, tokens.find(({ type }) => type === 'seq-item-ind')?.offset ?? from);
    return spliced(text, lineStart, lineEndOf(text, to) + 1, '');
  }
  // One comma goes with the item: the one after it, or for the last item the one before.
  const commas = (srcToken as CST.FlowCollection).items.map(({ start }) => start.find(({ type }) => type === 'comma'));
  const [before, after] = [commas[index], commas[index + 1]];
  if (after) {
    const end = after.offset + 1;
    return spliced(text, from, end + text.slice(end).search(/\S/), '');
  }
  const between = before ? text.slice(before.offset + 1, from) : '';
  return spliced(text, before?.offset ?? from, to, between.includes('#') ? between : '');
}

function commentsIn(text: string): string[] {
  const lexemes = [...new Lexer().lex(text)];
  return lexemes.filter((lexeme, at) => lexeme.startsWith('#') && lexemes[at - 1] !== CST.SCALAR);
}

const isBlock = (node: unknown): node is Collection => isCollection(node) && !node.flow;
const isEmpty = (node: unknown): boolean => !isNode(node) || node.range![0] === node.range![1];
const startOf = (item: unknown): number => ((isPair(item) ? item.key : item) as Node).range![0];

/** Just past the last character, before any comment or line break. */
function endOf(text: string, item: unknown): number {
  if (isBlock(item)) return endOf(text, item.items.at(-1));
  if (!isPair(item)) return text.slice(0, (item as Node).range![1]).trimEnd().length;
  if (!isEmpty(item.value)) return endOf(text, item.value);
  const keyEnd = endOf(text, item.key);
  return keyEnd + /^( *:)?/.exec(text.slice(keyEnd))![0].length;
}

/** Of a collection's items. */
function indentOf(text: string, collection: Collection): string {
  const start = startOf(collection.flow ? (collection.items.at(-1) ?? collection) : collection);
  return /^ */.exec(text.slice(lineStartOf(text, start)))![0];
}

const lineStartOf = (text: string, at: number): number => text.slice(0, at).lastIndexOf('\n') + 1;
const lineEndOf = (text: string, at: number): number => `${text}\n`.indexOf('\n', at);
const spliced = (text: string, from: number, to: number, middle: string): string =>
  text.slice(0, from) + middle + text.slice(to);
