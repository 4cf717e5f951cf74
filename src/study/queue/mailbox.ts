import type { Redis } from 'ioredis';
import type { FileBytes, Job, RunRecord } from '../sweep/job.js';

export const PREFIX = 'cobeam';
export const QUEUE_NAME = 'runs';
export const LEASE_S = 60;

/** All that BullMQ holds of a job. The rest is in the mailbox, where it can expire. */
export interface Ticket {
  sweep: string;
  job: number;
}

/** A crash is the job's doing; a refusal means that the worker cannot run this scenario at all. */
export type Reply = { records: RunRecord[] } | { crash: string } | { refusal: string };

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
  private lastReadId = '0';

  constructor(
    private readonly redis: Redis,
    sweep: string,
  ) {
    this.inputs = `${PREFIX}:sweep:${sweep}:inputs`;
    this.replies = `${PREFIX}:sweep:${sweep}:replies`;
  }

  async open(files: FileBytes): Promise<void> {
    // Redis drops a hash that has no fields.
    await this.put('open', '');
    for (const [hash, bytes] of files)
      await this.put(`file:${hash}`, Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength));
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
    await this.redis.eval(REPLY_SCRIPT, 2, this.inputs, this.replies, `job:${number}`, number, JSON.stringify(reply));
  }

  /** Waits for replies, which occupies `listener`. They are deleted only once here, so a broken connection loses none. */
  async nextReplies(listener: Redis): Promise<[number, Reply][]> {
    const streams = await listener.xread('BLOCK', 5000, 'STREAMS', this.replies, this.lastReadId);
    const entries = streams?.[0]?.[1] ?? [];
    if (entries.length === 0) return [];
    this.lastReadId = entries.at(-1)![0];
    await listener.xdel(this.replies, ...entries.map(([id]) => id));
    return entries.map(([, [number, reply]]) => [Number(number), JSON.parse(reply)]);
  }

  private async put(field: string, value: string | Buffer): Promise<void> {
    const outcomes = await this.redis.multi().hset(this.inputs, field, value).expire(this.inputs, LEASE_S).exec();
    for (const [error] of outcomes ?? []) if (error) throw error;
  }
}
