import type { z } from 'zod';
import type { Problem } from '../problems.js';
import { DECIBELS, measure, PERCENTAGE, TIME } from '../units.js';
import { choice, flag, mapping, time, withUnit } from './fields.js';

export const measureSchema = mapping({
  shortfall: withUnit(DECIBELS, 'a ratio from 0 dB to 300 dB, such as 0.1 dB', (db) => db >= 0 && db <= 300)
    .default('0.001 dB')
    .describe('How far below its target a user still counts as on target, in every field.'),
  settleWithin: withUnit(PERCENTAGE, 'a percentage of at least 0 %', (share) => share >= 0)
    .default('1 %')
    .describe('How close the sum power must stay for the run to have settled.'),
  settleAgainst: choice('bound', 'end')
    .default('bound')
    .describe("Close to what: the lower bound for the targets aimed at, or the run's own last power."),
  warmUp: time
    .default('0 ms')
    .describe('Left out of every mean, percentile and lowest margin, and of longestOutageMs.'),
  bound: flag.default(true).describe('False skips the centralized relaxation; lowerBoundW and gap are then null.'),
  marginBound: flag.default(false).describe('True finds marginBoundDb under any objective. It needs network.maxPower.'),
});

type MeasureSection = z.output<typeof measureSchema>;

/** How a run is judged. No station knows of it. */
export interface MeasureSettings {
  shortfallDb: number;
  settleWithin: number;
  settleAgainst: MeasureSection['settleAgainst'];
  warmUpNs: number;
  bound: boolean;
  marginBound: boolean;
}

/** A scenario stored by an earlier release has no `measure` section. */
export function measureOf({
  measure: section = measureSchema.parse({}),
}: {
  measure?: MeasureSection;
}): MeasureSettings {
  return {
    shortfallDb: measure(DECIBELS, section.shortfall),
    settleWithin: measure(PERCENTAGE, section.settleWithin),
    settleAgainst: section.settleAgainst,
    warmUpNs: measure(TIME, section.warmUp),
    bound: section.bound,
    marginBound: section.marginBound ?? false,
  };
}

export const shortfallDbOf = (scenario: { measure?: MeasureSection }): number => measureOf(scenario).shortfallDb;

export function checkMarginBound({ marginBound }: MeasureSection, maxPowerW: readonly number[]): Problem[] {
  if (!marginBound || maxPowerW.every(Number.isFinite)) return [];
  const message = "needs a limit on every station's power. Set network.maxPower, such as 40 W, or leave this key out.";
  return [{ path: ['measure', 'marginBound'], message }];
}

export function checkMeasure({ warmUp }: MeasureSection, deadline: string): Problem[] {
  if (deadline === 'none' || measure(TIME, warmUp) < measure(TIME, deadline)) return [];
  const message = `leaves nothing to measure, as stop.deadline is ${deadline}. Write a shorter time, or a later deadline.`;
  return [{ path: ['measure', 'warmUp'], message }];
}
