import { z } from 'zod';
import type { Problem } from '../problems.js';
import { measure, TIME } from '../units.js';
import { either, expecting, mapping, time } from './fields.js';
import { checkEnds, checkStation, direction, station, twoStations } from './link.js';

const link = either('two stations such as [0, 1], or one direction such as { from: 0, to: 1 }', [
  twoStations,
  direction,
]);

const step = mapping({
  at: time.describe('When the step is played.'),
  cut: link.optional().describe('The link that loses everything from now on.'),
  heal: link.optional().describe('The link that works again.'),
  crash: station.optional().describe('The station that goes down.'),
  restart: station.optional().describe('The crashed station that starts again.'),
  set: z
    .record(z.string(), z.unknown(), { error: expecting('a mapping such as { backhaul.latency: 30 ms }') })
    .optional()
    .describe('New values for backhaul settings or solve times, by their dotted keys.'),
});

export const scriptSchema = z.array(step, { error: expecting('a list of steps such as { at: 20 ms, cut: [0, 1] }') });

export type WrittenStep = z.output<typeof step>;

const ACTIONS = ['cut', 'heal', 'crash', 'restart', 'set'] as const;

/** By time, and as written among equal times. `index` is the place as written. */
export function inOrderOfPlay(script: readonly WrittenStep[]): { step: WrittenStep; index: number; atNs: number }[] {
  return script.map((step, index) => ({ step, index, atNs: measure(TIME, step.at) })).sort((a, b) => a.atNs - b.atNs);
}

export function directionsOf(written: z.output<typeof link>): [from: number, to: number][] {
  if (!Array.isArray(written)) return [[written.from, written.to]];
  const [a, b] = written;
  return [
    [a, b],
    [b, a],
  ];
}

/** What cannot be played, apart from the values under `set`. */
export function checkScript(script: readonly WrittenStep[], cells: number, deadline: string): Problem[] {
  const problems: Problem[] = [];
  const downSince = new Map<number, string>();
  for (const { step, index, atNs } of inOrderOfPlay(script)) {
    const report = (message: string, ...keys: string[]): number =>
      problems.push({ path: ['script', index, ...keys], message });
    if (deadline !== 'none' && atNs > measure(TIME, deadline))
      report(`${step.at} is after the deadline of ${deadline}. Move the step, or raise stop.deadline.`, 'at');

    const actions = ACTIONS.filter((action) => step[action] !== undefined);
    if (actions.length === 0) report(`does nothing. Add one of ${ACTIONS.join(', ')}.`);
    if (actions.length > 1) report(`has ${actions.join(' and ')}. Write a step for each; they may share a time.`);

    for (const action of actions) {
      const path = ['script', index, action];
      if (action === 'cut' || action === 'heal') {
        problems.push(...checkEnds(directionsOf(step[action]!)[0], cells, path));
      } else if (action !== 'set') {
        const who = step[action]!;
        const since = downSince.get(who);
        if (who >= cells) problems.push(...checkStation(who, cells, path));
        else if (action === 'crash' && since)
          report(`station ${who} has been down since ${since}. Restart it first, or drop this step.`, action);
        else if (action === 'crash') downSince.set(who, step.at);
        else if (!downSince.delete(who))
          report(`station ${who} is not down at ${step.at}. Crash it first, or drop this step.`, action);
      }
    }
  }
  return problems;
}
