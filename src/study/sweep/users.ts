// What a sweep keeps of each run's users.
import type { Result } from '../../simulation/result.js';

/**
 * Of the users present at the end. Each list is base64 of little-endian 32-bit floats, so the most users that a network
 * may have take 153 kB, far less than a log's longest line.
 */
export interface PackedUsers {
  sinrDb: string;
  /** A number if all have the same. */
  targetDb: string | number;
  couplingLossDb?: string;
  geometryDb?: string;
  /** These go on with the users who have left. NaN is a user who was never measured. Older runs lack them. */
  rate?: string;
  outage?: string;
  lowestMarginDb?: string;
  /** Mbps for each bit/s/Hz; 0 if no user has a rate to tell it by. */
  bandwidthMHz?: number;
}

const FLOAT_BYTES = 4;

/** A silent station's user has an SINR of −∞, and one that no other station reaches a geometry of +∞. */
export function packUsers(all: Result['users']): PackedUsers {
  const users = all.filter(({ absent }) => !absent);
  const targetsDb = users.map(({ targetDb }) => targetDb);
  const everyone = [...users, ...all.filter(({ absent }) => absent)];
  const served = all.find(({ rate }) => rate);
  return {
    sinrDb: packed(users.map(({ sinrDb }) => sinrDb ?? -Infinity)),
    targetDb: new Set(targetsDb).size === 1 ? targetsDb[0] : packed(targetsDb),
    ...(users[0]?.couplingLossDb !== undefined && {
      couplingLossDb: packed(users.map(({ couplingLossDb }) => couplingLossDb!)),
      geometryDb: packed(users.map(({ geometryDb }) => geometryDb ?? Infinity)),
    }),
    rate: packed(everyone.map(({ rate }) => rate ?? NaN)),
    outage: packed(everyone.map(({ outage }) => outage ?? NaN)),
    lowestMarginDb: packed(
      everyone.map(({ lowestMarginDb, rate }) => lowestMarginDb ?? (rate === 0 ? -Infinity : NaN)),
    ),
    ...(all[0]?.rateMbps !== undefined && { bandwidthMHz: served ? served.rateMbps! / served.rate! : 0 }),
  };
}

/** Each user's value under one of the names of `USER_NUMBERS`; none if the run has no such number. */
export function userValuesOf(users: PackedUsers, name: string): number[] {
  if (name === 'users.marginDb') {
    const targetsDb = userValuesOf(users, 'users.targetDb');
    // Both at one precision, so that a target met exactly has a margin of 0.
    return unpacked(users.sinrDb).map((sinrDb, user) => sinrDb - Math.fround(targetsDb[user]));
  }
  if (name === 'users.rateMbps') {
    const { bandwidthMHz } = users;
    return bandwidthMHz === undefined ? [] : userValuesOf(users, 'users.rate').map((rate) => rate * bandwidthMHz);
  }
  const list = users[name.slice('users.'.length) as keyof PackedUsers] ?? '';
  if (typeof list === 'string') return unpacked(list);
  return new Array<number>(Buffer.byteLength(users.sinrDb, 'base64') / FLOAT_BYTES).fill(list);
}

function packed(values: number[]): string {
  const bytes = Buffer.allocUnsafe(FLOAT_BYTES * values.length);
  values.forEach((value, index) => bytes.writeFloatLE(value, FLOAT_BYTES * index));
  return bytes.toString('base64');
}

function unpacked(text: string): number[] {
  const bytes = Buffer.from(text, 'base64');
  const values: number[] = [];
  for (let at = 0; at + FLOAT_BYTES <= bytes.length; at += FLOAT_BYTES) values.push(bytes.readFloatLE(at));
  return values;
}
