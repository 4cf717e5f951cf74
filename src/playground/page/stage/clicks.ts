// The script that the stage follows, and the edit of it that a click stands for.
import type { Edge } from '../../../backhaul/topology.js';
import { NS_PER_MS } from '../../../kernel/duration.js';
import type { Problem } from '../../../scenario/problems.js';
import type { Scenario } from '../../../scenario/scenario.js';
import { toNetwork } from '../../../scenario/schema/network.js';
import { checkScript, scriptSchema } from '../../../scenario/schema/script.js';
import { measure, TIME } from '../../../scenario/units.js';
import { isMapping } from '../../../scenario/overrides.js';
import type { Written } from '../../edit-yaml.js';
import { type Faults, faultsAt, hopKey, type Step } from './moment.js';

/** A station, or the link between two. */
export type Target = number | Edge;

/** All that can be pointed at. A click on a user only selects it. */
export type Aim = Target | { user: number };

export const isUser = (aim: Aim | null): aim is { user: number } => isMapping(aim);

/** A step to go at the end of the script, or the place of one to take out. */
export type ScriptEdit = { add: Step } | { remove: number };

export interface Click {
  /** Null if cobeam would refuse it. */
  edit: ScriptEdit | null;
  /** What it will do, or why it cannot. */
  words: string;
}

/** To the nanosecond, as the clock counts: a rounder time could lie on the other side of an event. */
export const timeText = (atMs: number): string => `${Number(atMs.toFixed(6))} ms`;

export const nameOf = (target: Target): string =>
  typeof target === 'number' ? `station ${target}` : `link ${target.join('–')}`;

/** The directions of a link that are cut. */
export function cutsOf({ cuts }: Faults, [a, b]: Edge): Edge[] {
  return [[a, b] as Edge, [b, a] as Edge].filter((hop) => cuts.has(hopKey(...hop)));
}

/** A link that is cut one way is healed. */
export function actionOn(target: Target, faults: Faults): 'crash' | 'restart' | 'cut' | 'heal' {
  if (typeof target === 'number') return faults.crashed.has(target) ? 'restart' : 'crash';
  return cutsOf(faults, target).length > 0 ? 'heal' : 'cut';
}

/** The same for a link whichever end comes first. */
const idOf = (named: unknown): string => JSON.stringify([named].flat().sort());

function problemOf({ network, stop, backhaul }: Scenario, script: readonly Step[]): Problem | undefined {
  return checkScript(script, toNetwork(network), stop.deadline, backhaul.topology)[0];
}

/** A run's scenario with the script as it is written now, which may be ahead of the run. Null if the two do not fit. */
export function withWrittenScript(played: Scenario, written: Written | null): Scenario | null {
  const { cells = played.network.cells } = isMapping(written?.network) ? written.network : {};
  const script = written && scriptSchema.safeParse(written.script ?? []).data;
  return script && cells === played.network.cells && !problemOf(played, script) ? { ...played, script } : null;
}

export function clickOn(target: Target, scenario: Scenario, atMs: number): Click {
  const actionAfter = (script: Step[]): string => actionOn(target, faultsAt({ ...scenario, script }, atMs));
  const action = actionAfter(scenario.script);
  const step: Step = { at: timeText(atMs), [action]: target };
  const deed = `${action} ${nameOf(target)} at ${step.at}`;

  // A cut and a heal at one instant would still lose what is in flight, so the second click takes back the first.
  const last = scenario.script.findLastIndex(
    ({ at, crash, restart, cut, heal }) =>
      measure(TIME, at) === Math.round(atMs * NS_PER_MS) && idOf(crash ?? restart ?? cut ?? heal) === idOf(target),
  );
  const without = scenario.script.filter((_, index) => index !== last);
  if (actionAfter(without) !== action && !problemOf(scenario, without))
    return { edit: { remove: last }, words: `Click to ${deed}, by taking back that step.` };

  const script = [...scenario.script, step];
  const problem = problemOf(scenario, script);
  if (!problem) return { edit: { add: step }, words: `Click to ${deed}.` };
  const refused = script[problem.path[1] as number];
  if (refused === step) return { edit: null, words: `Cannot ${deed}: ${problem.message}` };
  return { edit: null, words: `Cannot ${deed}: the script's ${problem.path[2]} at ${refused.at} is in the way.` };
}
