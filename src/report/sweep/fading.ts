import type { Scenario } from '../../scenario/scenario.js';
import { type Point, resolvePoint } from '../../study/sweep/points.js';

/** What judges a run under fading. */
export const TIME_AVERAGES = ['outage', 'meanPowerW'];
/** Under fading these describe only the last instant, and swing with its timing. */
export const AT_DEADLINE = ['feasible', 'sumPowerW', 'gap', 'settledAtMs'];

export function anyFades(scenario: Scenario, points: Point[]): boolean {
  return points.some((point) => parseFloat(String(resolvePoint(scenario, point).scenario.channel.doppler)) > 0);
}
