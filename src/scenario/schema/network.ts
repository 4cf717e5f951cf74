import { z } from 'zod';
import { MOST_ANTENNAS, MOST_CELLS, MOST_GROUPS, MOST_USERS } from '../../errors/limits.js';
import { range } from '../../math/lists.js';
import type { Network } from '../../radio/network.js';
import type { Problem } from '../problems.js';
import { BANDWIDTH_HZ, DECIBELS, measure, POWER, type Quantity } from '../units.js';
import { choice, decibels, either, expecting, listOf, mapping, power, wholeNumber, withUnit } from './fields.js';
import { checkSize } from './size.js';

const indices = listOf(wholeNumber(0), 'a list of indices, such as [0, 0, 1, 1]');

/** Suits channels of unit gain, as in the paper. */
export const DEFAULT_NOISE = '1 W';

const BANDWIDTH = 'none, or a bandwidth from 1 Hz to 1000 GHz, such as 10 MHz';
const MAX_RATE = 'none, or a number of bit/s/Hz from 0.001 to 100, such as 5.55';

export const networkSchema = mapping({
  cells: wholeNumber(1, MOST_CELLS).describe('The number of cells, each with one station.'),
  groups: wholeNumber(1, MOST_GROUPS)
    .optional()
    .describe('The number of multicast groups in all, dealt out to the cells in order.'),
  cellOfGroup: indices.optional().describe('The cell of each group, in place of groups.'),
  users: wholeNumber(1, MOST_USERS)
    .optional()
    .describe('The number of users in all, dealt out to the groups in order.'),
  usersPerGroup: wholeNumber(1, MOST_USERS)
    .optional()
    .describe('The number of users in each group, in place of users.'),
  groupOfUser: indices.optional().describe('The group of each user, in place of users.'),
  antennas: wholeNumber(1, MOST_ANTENNAS).describe('The number of antennas at each station.'),
  sinrTarget: either('a ratio such as 10 dB, or a list with one per user', [
    decibels,
    listOf(decibels, 'one ratio per user'),
  ])
    .default('10 dB')
    .describe('The SINR that a user needs: one value, or a list with one per user.'),
  noise: either('a power such as 1 W, or a list with one per user', [power, listOf(power, 'one power per user')])
    .default(DEFAULT_NOISE)
    .describe('The noise power at a user: one value, or a list with one per user.'),
  maxPower: either('none, a power such as 40 W, or a list with one per station', [
    z.literal('none'),
    power,
    listOf(either('none, or a power such as 40 W', [z.literal('none'), power]), 'one power per station'),
  ])
    .default('none')
    .describe('The most that a station may transmit at any instant: none, one value, or a list with one per station.'),
  bandwidth: either(BANDWIDTH, [choice('none'), withUnit(BANDWIDTH_HZ, BANDWIDTH, (hz) => hz >= 1 && hz <= 1e12)])
    .default('none')
    .describe('With a bandwidth, each rate is also given in Mbps. It does not change the noise.'),
  rate: mapping({
    gap: withUnit(DECIBELS, 'a ratio from 0 dB to 100 dB', (db) => db >= 0 && db <= 100)
      .default('0 dB')
      .describe("How far the codes are from Shannon's limit."),
    max: either(MAX_RATE, [
      choice('none'),
      z
        .number({ error: expecting(MAX_RATE) })
        .min(0.001)
        .max(100),
    ])
      .default('none')
      .describe('The most bit/s/Hz that a code carries.'),
  })
    .prefault({})
    .describe('Data coded for an SINR carries log2(1 + SINR / gap) bit/s/Hz, and at most max.'),
});

export type NetworkSection = z.output<typeof networkSchema>;

/** Sets of keys that say the same thing in different ways. */
export const NETWORK_ALTERNATIVES = [
  ['groups', 'cellOfGroup'],
  ['users', 'usersPerGroup', 'groupOfUser'],
] as const;

/** What is wrong between the keys of the section. With no problem, `toNetwork` is safe. */
export function checkNetwork(section: NetworkSection): Problem[] {
  const missing = NETWORK_ALTERNATIVES.filter((keys) => keys.every((key) => section[key] === undefined));
  if (missing.length > 0) return missing.map((keys) => problem(keys[0], `is missing. Give one of ${keys.join(', ')}.`));

  const { cells, cellOfGroup, groupOfUser, usersPerGroup } = section;
  const { groups, users } = totals(section);
  const tooLarge = checkSize({ cells, groups, users, antennas: section.antennas });
  if (tooLarge.length > 0) return tooLarge;

  const problems = [
    ...(cellOfGroup ? checkOwners('cellOfGroup', cellOfGroup, cells, 'cell', 'group') : []),
    ...(groupOfUser ? checkOwners('groupOfUser', groupOfUser, groups, 'group', 'user') : []),
  ];
  const report = (key: string, message: string): number => problems.push(problem(key, message));

  if (!cellOfGroup && groups % cells !== 0)
    report('groups', `${groups} cannot be dealt evenly to ${cells} cells. Write a multiple, or use cellOfGroup.`);
  if (!groupOfUser && users % groups !== 0)
    report('users', `${users} cannot be dealt evenly to ${groups} groups. Write a multiple, or use groupOfUser.`);
  if ((section.groups ?? groups) !== groups) report('groups', `disagrees with cellOfGroup. Keep one of the two.`);
  if ((section.users ?? users) !== users)
    report('users', `disagrees with ${groupOfUser ? 'groupOfUser' : 'usersPerGroup'}. Keep one of the two.`);
  if (groupOfUser && usersPerGroup) report('usersPerGroup', 'cannot stand beside groupOfUser. Keep one of the two.');
  for (const key of ['sinrTarget', 'noise'] as const) {
    const value = section[key];
    if (Array.isArray(value) && value.length !== users)
      report(key, `lists ${value.length} values for ${users} users. Write one per user, or a single value.`);
  }
  const { maxPower } = section;
  if (Array.isArray(maxPower) && maxPower.length !== cells)
    report(
      'maxPower',
      `lists ${maxPower.length} values for ${cells} stations. Write one per station, or a single value.`,
    );
  return problems;
}

export function toNetwork(section: NetworkSection): Network {
  const { groups, users } = totals(section);
  const cellOfGroup = section.cellOfGroup ?? deal(groups, section.cells);
  const groupOfUser = section.groupOfUser ?? deal(users, groups);
  const perUser = (kind: Quantity, value: string | string[]): number[] =>
    range(users).map((user) => measure(kind, Array.isArray(value) ? value[user] : value));
  // The scenario in a result of an earlier release lacks the later keys.
  const { maxPower = 'none', rate = { gap: '0 dB', max: 'none' } } = section;
  return {
    cells: section.cells,
    antennas: section.antennas,
    cellOfGroup,
    groupOfUser,
    cellOfUser: groupOfUser.map((group) => cellOfGroup[group]),
    targetDb: perUser(DECIBELS, section.sinrTarget),
    noiseW: perUser(POWER, section.noise),
    isPresent: groupOfUser.map(() => true),
    maxPowerW: range(section.cells).map((cell) => {
      const limit = Array.isArray(maxPower) ? maxPower[cell] : maxPower;
      return limit === 'none' ? Infinity : measure(POWER, limit);
    }),
    rate: { gapDb: measure(DECIBELS, rate.gap), max: rate.max === 'none' ? Infinity : rate.max },
  };
}

export const bandwidthHzOf = ({ bandwidth = 'none' }: NetworkSection): number | null =>
  bandwidth === 'none' ? null : measure(BANDWIDTH_HZ, bandwidth);

function totals(section: NetworkSection): { groups: number; users: number } {
  const groups = section.cellOfGroup?.length ?? section.groups!;
  const users =
    section.groupOfUser?.length ?? (section.usersPerGroup ? section.usersPerGroup * groups : section.users!);
  return { groups, users };
}

function deal(members: number, owners: number): number[] {
  return range(members).map((member) => Math.floor((member * owners) / members));
}

function checkOwners(key: string, ownerOf: number[], owners: number, owner: string, member: string): Problem[] {
  const stray = ownerOf.find((index) => index >= owners);
  if (stray !== undefined)
    return [problem(key, `there is no ${owner} ${stray}. Write indices from 0 to ${owners - 1}.`)];
  const empty = range(owners).find((index) => !ownerOf.includes(index));
  return empty === undefined ? [] : [problem(key, `${owner} ${empty} has no ${member}. Give each at least one.`)];
}

function problem(key: string, message: string): Problem {
  return { path: ['network', key], message };
}
