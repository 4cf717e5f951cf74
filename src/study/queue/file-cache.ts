import type { FileBytes } from '../sweep/job.js';
import type { Mailbox } from './mailbox.js';

const KEEP_UNUSED_MS = 600_000;

/** A worker's copies of files, by their hash. They are in shared memory, so a thread gets them for nothing. */
export class FileCache {
  private readonly entries = new Map<string, { bytes: Uint8Array; usedAtMs: number }>();
  private latest: Promise<unknown> = Promise.resolve();

  /** Null if the sweep is gone. Calls take turns, so that many threads cause one download. */
  bytesOf(hashes: string[], mailbox: Mailbox): Promise<FileBytes | null> {
    const files = this.latest.then(() => this.fetch(hashes, mailbox));
    this.latest = files.catch(() => {});
    return files;
  }

  dropUnused(): void {
    for (const [hash, { usedAtMs }] of this.entries)
      if (Date.now() - usedAtMs > KEEP_UNUSED_MS) this.entries.delete(hash);
  }

  private async fetch(hashes: string[], mailbox: Mailbox): Promise<FileBytes | null> {
    const files = new Map<string, Uint8Array>();
    for (const hash of hashes) {
      const bytes = this.entries.get(hash)?.bytes ?? shared(await mailbox.file(hash));
      if (!bytes) return null;
      this.entries.set(hash, { bytes, usedAtMs: Date.now() });
      files.set(hash, bytes);
    }
    return files;
  }
}

function shared(bytes: Uint8Array | null): Uint8Array | null {
  if (!bytes) return null;
  const copy = new Uint8Array(new SharedArrayBuffer(bytes.length));
  copy.set(bytes);
  return copy;
}
