import { MOST_TIMELINE_POINTS } from '../errors/limits.js';
import { range } from '../math/lists.js';
import type { Margins, Result, TimelinePoint } from './result.js';

/** Past its limit it keeps the first point, the last, and the worst of each equal run of those between. */
export class Timeline {
  measurements = 0;
  private points: TimelinePoint[] = [];
  private last: TimelinePoint | null = null;
  private runLength = 1;

  add(point: TimelinePoint): void {
    const { last } = this;
    this.last = point;
    if (this.measurements++ === 0) return;
    // Counting from 0, `last` is measurement number `index`, and those from 1 on fall into runs.
    const index = this.measurements - 2;
    if (index > 0 && (index - 1) % this.runLength > 0) return void this.points.push(worse(this.points.pop()!, last!));
    if (this.points.length === MOST_TIMELINE_POINTS - 1) {
      const [first, ...rest] = this.points;
      this.points = [first, ...range(rest.length / 2).map((pair) => worse(rest[2 * pair], rest[2 * pair + 1]))];
      this.runLength *= 2;
    }
    this.points.push(last!);
  }

  /** The last point's span went this low before it ended. */
  lowerLast(marginDb: number | null): void {
    this.last!.lowestMarginDb = lowestOf([this.last!.lowestMarginDb, marginDb]);
  }

  kept(): Pick<Result, 'timeline' | 'timelineThinnedFrom'> {
    const timeline = this.last ? [...this.points, this.last] : [];
    return { timeline, ...(this.runLength > 1 && { timelineThinnedFrom: this.measurements }) };
  }
}

const worse = (a: TimelinePoint, b: TimelinePoint): TimelinePoint => ({
  ...((b.worstMarginDb ?? -Infinity) < (a.worstMarginDb ?? -Infinity) ? b : a),
  lowestMarginDb: lowestOf([a.lowestMarginDb, b.lowestMarginDb]),
});

/** Null if all are. */
export function lowestOf(marginsDb: Margins): number | null {
  let lowestDb = Infinity;
  for (const marginDb of marginsDb) if (marginDb !== null && marginDb < lowestDb) lowestDb = marginDb;
  return lowestDb < Infinity ? lowestDb : null;
}
