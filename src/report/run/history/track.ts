import type { Span } from './history.js';

/** A value that changes over time, in at most `limit` spans. Short neighbours are merged, so a long span stays exact. */
export class Track<Value> {
  /** No merged span is longer. */
  grainMs = 0;
  private spans: (Span & Value)[] = [];
  private open: { fromMs: number; value: Value } | null = null;

  constructor(
    private readonly limit: number,
    private readonly merge: (earlier: Value, later: Value) => Value,
  ) {}

  /** A value that lasts no time is forgotten. */
  set(atMs: number, value: Value): void {
    if (this.open && atMs > this.open.fromMs)
      this.spans.push({ ...this.open.value, fromMs: this.open.fromMs, toMs: atMs });
    this.open = { fromMs: atMs, value };
    if (this.spans.length >= this.limit) this.coarsen();
  }

  until(endMs: number): (Span & Value)[] {
    return this.open ? [...this.spans, { ...this.open.value, fromMs: this.open.fromMs, toMs: endMs }] : [];
  }

  /** The first spans are spared: most of a negotiation happens in them. */
  private coarsen(): void {
    const spared = Math.ceil(this.limit / 4);
    const finestMs = (this.spans.at(-1)!.toMs - this.spans[spared].fromMs) / this.limit / 8;
    for (this.grainMs = Math.max(this.grainMs, finestMs); ; this.grainMs *= 1.5) {
      const merged = this.spans.slice(0, spared + 1);
      for (const span of this.spans.slice(spared + 1)) {
        const last = merged.at(-1)!;
        if (span.toMs - last.fromMs > this.grainMs) merged.push(span);
        else merged[merged.length - 1] = { ...this.merge(last, span), fromMs: last.fromMs, toMs: span.toMs };
      }
      this.spans = merged;
      if (merged.length <= 0.75 * this.limit) return;
    }
  }
}
