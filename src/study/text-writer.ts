import { closeSync, openSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { writing } from './output.js';

const CHUNK_CHARACTERS = 1 << 16;

/** Writes a text of any length in constant memory. It takes its name only once it is whole. */
export class TextWriter {
  private readonly file: number;
  private pending = '';
  private isOpen = true;

  constructor(
    readonly path: string,
    private readonly draft = `${path}.partial`,
  ) {
    this.file = writing(path, () => openSync(this.draft, 'w'));
  }

  write(text: string): void {
    this.pending += text;
    if (this.pending.length >= CHUNK_CHARACTERS) this.flush();
  }

  close(): void {
    this.flush();
    this.isOpen = false;
    writing(this.path, () => closeSync(this.file));
    writing(this.path, () => renameSync(this.draft, this.path));
  }

  /** Leaves no draft behind. After `close` it does nothing. */
  discard(): void {
    if (this.isOpen) closeSync(this.file);
    this.isOpen = false;
    rmSync(this.draft, { force: true });
  }

  private flush(): void {
    writing(this.path, () => writeFileSync(this.file, this.pending));
    this.pending = '';
  }
}
