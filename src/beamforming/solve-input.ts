// Checks what the library's `solve` is given.
import { InputError } from '../errors/input-error.js';
import { show } from '../errors/wording.js';
import { fromNestedArrays } from '../math/complex-matrix.js';
import { range } from '../math/lists.js';
import { type Channel, type Network, type Objective, OBJECTIVES } from '../radio/network.js';
import { excessOfSize } from '../radio/size.js';

/** A network and its channel, as plain numbers. */
export interface SolveInput {
  /** Each `[cell][user][antenna]`; a user receives `hᴴw`. */
  channel: { re: number[][][]; im: number[][][] };
  cellOfGroup: number[];
  groupOfUser: number[];
  /** One value, or one per user. */
  sinrTargetDb: number | number[];
  /** One value, or one per user. */
  noiseW: number | number[];
  /** One value, or one per station. No limit by default, or at Infinity. */
  maxPowerW?: number | number[];
}

export interface ObjectiveInput extends SolveInput {
  /** All but `power` need `maxPowerW`. */
  objective: Objective;
  /** How far the codes are from Shannon's limit, and the most bit/s/Hz that they carry. By default 0 dB and no limit. */
  rate?: { gapDb?: number; max?: number };
}

interface Checked {
  network: Network;
  channel: Channel;
  objective: Objective | undefined;
}

const isAboveZero = (value: number): boolean => typeof value === 'number' && value > 0;

export function checkedInput(input: Partial<ObjectiveInput>): Checked {
  if (typeof input !== 'object' || !input)
    refuse('the input', input, 'Give { channel, cellOfGroup, groupOfUser, sinrTargetDb, noiseW }');
  const { channel, objective, rate = {} } = input;
  if (!Array.isArray(channel?.re) || !Array.isArray(channel.im))
    refuse('channel', channel, 'Give { re, im }, each a list [cell][user][antenna]');
  const cells = channel.re.length || 1;
  const cellOfGroup = ownersIn(input.cellOfGroup, 'cellOfGroup', cells, ['cell', 'group']);
  const groupOfUser = ownersIn(input.groupOfUser, 'groupOfUser', cellOfGroup.length, ['group', 'user']);
  const [users, antennas] = [groupOfUser.length, channel.re[0]?.[0]?.length || 1];
  const tooLarge = excessOfSize({ cells, groups: cellOfGroup.length, users, antennas });
  if (tooLarge) throw new InputError(`solve: the input ${tooLarge}`);
  for (const part of ['re', 'im'] as const) {
    for (const [cell, rows] of listIn(channel[part], `channel.${part}`, cells, 'cell').entries()) {
      for (const [user, row] of listIn(rows, `channel.${part}[${cell}]`, users, 'user').entries()) {
        const name = `channel.${part}[${cell}][${user}]`;
        const at = listIn(row, name, antennas, 'antenna').findIndex((entry) => !Number.isFinite(entry));
        if (at >= 0) refuse(`${name}[${at}]`, row[at], 'Give a finite number');
      }
    }
  }
  const isNoise = (value: number): boolean => isAboveZero(value) && value < Infinity;
  const targetDb = eachIn(input.sinrTargetDb, 'sinrTargetDb', [users, 'user'], Number.isFinite, 'a number of dB');
  const noiseW = eachIn(input.noiseW, 'noiseW', [users, 'user'], isNoise, 'watts above 0');
  const maxPowerW = eachIn(input.maxPowerW ?? Infinity, 'maxPowerW', [cells, 'station'], isAboveZero, 'watts above 0');
  if (objective !== undefined && !OBJECTIVES.includes(objective))
    refuse('objective', objective, `Give one of ${OBJECTIVES.join(', ')}`);
  if (objective && objective !== 'power' && maxPowerW.includes(Infinity))
    throw new InputError(
      `solve: the objective ${objective} needs a limit on every station's power. Give maxPowerW, such as 40.`,
    );
  if (typeof rate !== 'object' || !rate || Object.keys(rate).some((key) => key !== 'gapDb' && key !== 'max'))
    refuse('rate', rate, 'Give { gapDb, max }, or either alone');
  const { gapDb = 0, max = Infinity } = rate;
  if (!(Number.isFinite(gapDb) && gapDb >= 0 && gapDb <= 300)) refuse('rate.gapDb', gapDb, 'Give 0 to 300 dB');
  if (!isAboveZero(max)) refuse('rate.max', max, 'Give bit/s/Hz above 0, or leave it out');
  const cellOfUser = groupOfUser.map((group) => cellOfGroup[group]);
  const isPresent = cellOfUser.map(() => true);
  return {
    network: {
      cells,
      antennas,
      cellOfGroup,
      groupOfUser,
      cellOfUser,
      isPresent,
      targetDb,
      noiseW,
      maxPowerW,
      rate: { gapDb, max },
    },
    channel: range(cells).map((cell) => fromNestedArrays({ re: channel.re[cell], im: channel.im[cell] })),
    objective,
  };
}

function refuse(name: string, value: unknown, cure: string): never {
  const found = value === undefined ? 'missing' : Array.isArray(value) ? `a list of ${value.length}` : show(value);
  throw new InputError(`solve: ${name} is ${found}. ${cure}.`);
}

function listIn<Entry>(list: Entry[], name: string, length: number, each: string): Entry[] {
  if (!Array.isArray(list) || list.length !== length)
    refuse(name, list, `Give a list of ${length}, one for each ${each}`);
  return list;
}

/** One value for all, or a list. */
function eachIn(
  given: number | number[] | undefined,
  name: string,
  [length, each]: [number, string],
  isValid: (value: number) => boolean,
  wanted: string,
): number[] {
  if (Array.isArray(given))
    return Array.from(listIn(given, name, length, each), (value, at) =>
      isValid(value) ? value : refuse(`${name}[${at}]`, value, `Give ${wanted}`),
    );
  if (!isValid(given!)) refuse(name, given, `Give ${wanted}, or a list with one for each ${each}`);
  return Array<number>(length).fill(given!);
}

function ownersIn(owners: number[] | undefined, name: string, count: number, [owner, owned]: string[]): number[] {
  if (!Array.isArray(owners)) refuse(name, owners, `Give a list with the ${owner} of each ${owned}, counted from 0`);
  const at = owners.findIndex((index) => !(Number.isInteger(index) && index >= 0 && index < count));
  if (at >= 0) refuse(`${name}[${at}]`, owners[at], `Give a ${owner} from 0 to ${count - 1}`);
  const named = new Set(owners);
  const idle = range(count).find((index) => !named.has(index));
  if (idle !== undefined)
    throw new InputError(`solve: ${name} gives ${owner} ${idle} no ${owned}. Give every ${owner} at least one.`);
  return [...owners];
}
