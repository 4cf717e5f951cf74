import { InputError } from '../input-error.js';
import { readColumn } from './column.js';
import type { Delay, Line } from './line.js';
import { isPingOutput, readPing } from './ping.js';

/** The one-way delays in the output of `ping`, or in a column of times. */
export function readTrace(bytes: Uint8Array, file: string): Delay[] {
  const lines = decode(bytes)
    .split(/\r\n|\r|\n/)
    .map((text, index): Line => ({ text: text.replace(/#.*/, '').trim(), place: `${file}:${index + 1}` }))
    .filter(({ text }) => text !== '');
  const delays = isPingOutput(lines) ? readPing(lines) : readColumn(lines);
  if (delays.every((delay) => delay === null))
    throw new InputError(`${file}: no packet arrives in this trace. Give the output of ping, or one time to a line.`);
  return delays;
}

/** Windows PowerShell redirects output as UTF-16. */
function decode(bytes: Uint8Array): string {
  return new TextDecoder(bytes[0] === 0xff && bytes[1] === 0xfe ? 'utf-16le' : 'utf-8').decode(bytes);
}
