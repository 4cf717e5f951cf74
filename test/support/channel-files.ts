import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { InputError } from '../../src/errors/input-error.js';
import { readTrace } from '../../src/formats/trace/trace.js';
import { toNestedArrays } from '../../src/math/complex-matrix.js';
import { readChannel } from '../../src/scenario/files/channel-file.js';
import { textOfTrace } from '../../src/scenario/files/trace-file.js';
import { measure, TIME } from '../../src/scenario/units.js';

export const fixture = (path) => readFileSync(new URL(`../fixtures/${path}`, import.meta.url));
export const map = (nested, change) =>
  Array.isArray(nested) ? nested.map((entry) => map(entry, change)) : change(nested);

export function networkOf(cellOfGroup, groupOfUser, antennas) {
  const cellOfUser = groupOfUser.map((group) => cellOfGroup[group]);
  const [targetDb, noiseW] = [cellOfUser.map(() => 0), cellOfUser.map(() => 1)];
  return { cells: Math.max(...cellOfGroup) + 1, antennas, cellOfGroup, groupOfUser, cellOfUser, targetDb, noiseW };
}

export function loadCase(file) {
  const { channel, cellOfGroup, groupOfUser } = JSON.parse(fixture(`cases/${file}`).toString());
  return { channel, network: networkOf(cellOfGroup, groupOfUser, channel.re[0][0].length) };
}

export const { channel: truth, network: twoCells } = loadCase('two-cells-0db.json');

/** Each realization as `{ re, im }` over [cell, user, antenna]. */
export function read(bytes, name, options = {}, network = twoCells) {
  return readChannel(bytes, name, { conjugate: false, ...options }, network).realizations.map((channel) => {
    if ('refusal' in channel) return channel;
    const cells = channel.map(toNestedArrays);
    return { re: cells.map(({ re }) => re), im: cells.map(({ im }) => im) };
  });
}

export function refusal(bytes, name, options = {}, network = twoCells) {
  try {
    read(bytes, name, options, network);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    expect(error.message.startsWith(`${name}: `)).toBe(true);
    return error.message;
  }
  throw new Error(`${name} was accepted`);
}

/** The check that a file gave one realization, with a finite number for each entry of the network's channel. */
export function isFiniteFor({ cells, cellOfUser, antennas }) {
  return (realizations) => {
    const numbers = realizations.flatMap(({ re, im }) => [re, im].flat(3));
    expect(numbers.map(Number.isFinite)).toEqual(Array(2 * cells * cellOfUser.length * antennas).fill(true));
  };
}

export const delaysIn = (bytes, name, keys = {}) =>
  readTrace(textOfTrace(bytes, name), name, (time) => measure(TIME, time), keys).delays;

/** The ways to a channel in the containers that fixtures/channels/save.py writes. */
export const IN_CONTAINERS = [
  { variable: 'byCell' },
  { variable: 'byLink', axes: ['user', 'cell', 'antenna'] },
  { variable: 'nested', axes: ['cell', 'user', '_', 'antenna'] },
  { variable: 'mixed{2}' },
  { variable: 'mixed{3}.H' },
  { variable: 'stations.H' },
  { variable: 'sim.inner.H' },
];
