// What sweeps and workers share in Redis: a mailbox for each sweep, and a roster of the workers.
import type { Redis } from 'ioredis';
import { InputError } from '../../errors/input-error.js';
import { jsonOf } from '../output.js';
import type { Reply } from '../sweep/dispatch.js';
import type { FileBytes, Job } from '../sweep/job.js';

export const PREFIX = 'cobeam';
/** Jobs that bring code have a queue of their own, in which only workers that allow code look. */
export const QUEUE_NAMES = { plain: 'runs', code: 'runs-with-code' };
export const LEASE_S = 60;
export const HEARTBEAT_MS = 1000;
const ABSENT_AFTER_S = 5;
const ROSTER = `${PREFIX}:workers`;
const ANSWER_WITHIN_MS = 4000;
const TICK_MS = 100;
const RECONNECT_AFTER_MS = 500;

export interface Connection {
  bullmq: typeof import('bullmq');
  redis: Redis;
  /** Host and port: all of the URL that is safe to show. */
  address: string;
}

/** Throws an InputError unless Redis answers at once. From then on the connection mends itself, and commands wait. */
export async function connect(url: string): Promise<Connection> {
  const { host: address, pathname } = checkedUrl(url);
  const { bullmq, Client } = await importClients();
  let hasConnected = false;
  let firstError: unknown;
  const redis = new Client(url, {
    lazyConnect: true,
    maxRetriesPerRequest: null,
    disconnectTimeout: 100,
    retryStrategy: () => (hasConnected ? RECONNECT_AFTER_MS : null),
  });
  redis.on('error', (error) => (firstError ??= error));
  try {
    // On its own, ioredis goes on in database 0 if the one named does not exist.
    await promptly(redis.connect().then(() => (pathname.length > 1 ? redis.select(pathname.slice(1)) : redis.ping())));
  } catch (error) {
    redis.disconnect();
    throw new InputError(
      `--queue: cannot use Redis at ${address} (${reasonOf(firstError ?? error)}). ` +
        'Check that it is running, and the host, port and password in the URL.',
    );
  }
  // A server that will not say is given the benefit of the doubt.
  const policy = /^maxmemory_policy:(\S+)/m.exec(await promptly(redis.info('memory')).catch(() => ''))?.[1];
  if (policy && policy !== 'noeviction') {
    redis.disconnect();
    throw new InputError(
      `--queue: Redis at ${address} may evict keys, and so lose jobs: its maxmemory-policy is ${policy}. ` +
        'Change that, with: redis-cli config set maxmemory-policy noeviction',
    );
  }
  hasConnected = true;
  return { bullmq, redis, address };
}

/** Rejects if Redis takes more than a few seconds over `work`. It counts ticks, so that a suspension is only one. */
export function promptly<Value>(work: Promise<Value>): Promise<Value> {
  return new Promise((resolve, reject) => {
    let ticks = 0;
    const ticking = setInterval(() => {
      if (++ticks * TICK_MS < ANSWER_WITHIN_MS) return;
      clearInterval(ticking);
      reject(new Error(`no answer in ${ANSWER_WITHIN_MS / 1000} s`));
    }, TICK_MS).unref();
    work.finally(() => clearInterval(ticking)).then(resolve, reject);
  });
}

export function reasonOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  const { code } = error as { code?: unknown };
  return typeof code === 'string' ? code : error.message.replace(/\.$/, '');
}

function checkedUrl(text: string): URL {
  const url = /^rediss?:\/\//.test(text) && URL.canParse(text) ? new URL(text) : undefined;
  if (url?.hostname && /^(\/\d*)?$/.test(url.pathname) && !url.search && !url.hash && isDecodable(text)) return url;
  // The text is not repeated, since a password may be anywhere in it.
  throw new InputError(
    '--queue: give a URL of the form redis://[user:password@]host[:port][/database], or rediss:// for TLS. ' +
      'Percent-encode any / ? # or % in the password.',
  );
}

function isDecodable(text: string): boolean {
  try {
    decodeURIComponent(text);
    return true;
  } catch {
    return false;
  }
}

async function importClients(): Promise<{ bullmq: Connection['bullmq']; Client: typeof Redis }> {
  try {
    return { Client: (await import('ioredis')).Redis, bullmq: await import('bullmq') };
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ERR_MODULE_NOT_FOUND') throw error;
    throw new InputError(
      '--queue needs two optional packages. Install them where cobeam is installed: npm install bullmq@6 ioredis@6',
    );
  }
}

/** All that BullMQ holds of a job. The rest is in the mailbox, where it can expire. */
export interface Ticket {
  sweep: string;
  job: number;
}

// One step, so that a late reply can neither bring a closed mailbox back nor be left without an expiry.
const REPLY_SCRIPT = `
  if redis.call('HEXISTS', KEYS[1], ARGV[1]) == 0 then return end
  redis.call('XADD', KEYS[2], '*', ARGV[2], ARGV[3])
  redis.call('EXPIRE', KEYS[2], ${LEASE_S})
  redis.call('HDEL', KEYS[1], ARGV[1])`;

/** One sweep's files, unanswered jobs and unread replies in Redis. They expire unless the sweep renews its lease. */
export class Mailbox {
  private readonly inputs: string;
  private readonly replies: string;

  constructor(
    private readonly redis: Redis,
    sweep: string,
  ) {
    this.inputs = `${PREFIX}:sweep:${sweep}:inputs`;
    this.replies = `${PREFIX}:sweep:${sweep}:replies`;
  }

  async open(files: FileBytes): Promise<void> {
    for (const [hash, bytes] of files)
      await this.put(`file:${hash}`, Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength));
    // Last, so that a snapshot in which the mailbox is open has all of its files.
    await this.put('open', '');
  }

  /** False if the lease had run out, or Redis has lost its data. */
  async renew(): Promise<boolean> {
    const { redis, inputs, replies } = this;
    const [isOpen] = await Promise.all([
      redis.hexists(inputs, 'open'),
      redis.expire(inputs, LEASE_S),
      redis.expire(replies, LEASE_S),
    ]);
    return isOpen === 1;
  }

  async close(): Promise<void> {
    await this.redis.del(this.inputs, this.replies);
  }

  post(number: number, job: Job): Promise<void> {
    return this.put(`job:${number}`, JSON.stringify(job));
  }

  /** Null if the job has been answered, or its sweep is gone. */
  async job(number: number): Promise<Job | null> {
    const [isOpen, text] = await this.redis.hmget(this.inputs, 'open', `job:${number}`);
    return isOpen === null || text === null ? null : JSON.parse(text);
  }

  file(hash: string): Promise<Uint8Array | null> {
    return this.redis.hgetBuffer(this.inputs, `file:${hash}`);
  }

  async reply(number: number, reply: Reply): Promise<void> {
    await this.redis.eval(REPLY_SCRIPT, 2, this.inputs, this.replies, `job:${number}`, number, jsonOf(reply));
  }

  /** Waits for replies, which occupies `listener`. They are deleted only once here, so a broken connection loses none. */
  async nextReplies(listener: Redis): Promise<[number, Reply][]> {
    const streams = await listener.xread('BLOCK', 5000, 'STREAMS', this.replies, '0');
    const entries = streams?.[0]?.[1] ?? [];
    if (entries.length === 0) return [];
    await listener.xdel(this.replies, ...entries.map(([id]) => id));
    return entries.map(([, [number, reply]]) => [Number(number), JSON.parse(reply)]);
  }

  private async put(field: string, value: string | Buffer): Promise<void> {
    const outcomes = await this.redis.multi().hset(this.inputs, field, value).expire(this.inputs, LEASE_S).exec();
    for (const [error] of outcomes ?? []) if (error) throw error;
  }
}

export interface Member {
  id: string;
  host: string;
  threads: number;
  version: string;
  /** Absent in workers from before there were modules. */
  allowCode?: boolean;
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
