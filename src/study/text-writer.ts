import { closeSync, openSync, renameSync, writeFileSync } from 'node:fs';
import { writing } from './output.js';

const CHUNK_CHARACTERS = 1 << 16;

/** Writes a text of any length in constant memory. It takes its name only once it is whole. */
export class TextWriter {
  private readonly draft: string;
  private readonly file: number;
  private pending = '';

  constructor(readonly path: string) {
    this.draft = `${path}.partial`;
    this.file = writing(path, () => openSync(this.draft, 'w'));
  }

  write(text: string): void {
    this.pending += text;
    if (this.pending.length >= CHUNK_CHARACTERS) this.flush();
  }

  close(): void {
    this.flush();
    closeSync(this.file);
    writing(this.path, () => renameSync(this.draft, this.path));
  }

  private flush(): void {
    writing(this.path, () => writeFileSync(this.file, this.pending));
    this.pending = '';
  }
}
