import type { Redis } from 'ioredis';
import { PREFIX } from './mailbox.js';

export const HEARTBEAT_MS = 1000;
const ABSENT_AFTER_S = 5;
const ROSTER = `${PREFIX}:workers`;

export interface Member {
  id: string;
  host: string;
  threads: number;
  version: string;
}

/** A worker counts as present for a few seconds after each call. */
export async function announce(redis: Redis, member: Member): Promise<void> {
  const nowS = await serverTimeS(redis);
  await redis
    .multi()
    .zadd(ROSTER, nowS, JSON.stringify(member))
    .zremrangebyscore(ROSTER, 0, nowS - ABSENT_AFTER_S)
    .expire(ROSTER, ABSENT_AFTER_S)
    .exec();
}

export async function withdraw(redis: Redis, member: Member): Promise<void> {
  await redis.zrem(ROSTER, JSON.stringify(member));
}

export async function presentWorkers(redis: Redis): Promise<Member[]> {
  const members = await redis.zrangebyscore(ROSTER, (await serverTimeS(redis)) - ABSENT_AFTER_S, '+inf');
  return members.map((member) => JSON.parse(member));
}

// The machines' own clocks may disagree.
async function serverTimeS(redis: Redis): Promise<number> {
  return Number((await redis.time())[0]);
}
