import { z } from 'zod';
import { MOST_RANDOMIZATIONS } from '../../errors/limits.js';
import { show } from '../../errors/wording.js';
import { NS_PER_MS } from '../../kernel/duration.js';
import { range } from '../../math/lists.js';
import { fromDb, type Network, OBJECTIVES } from '../../radio/network.js';
import { builtInOf, DEFAULT_SCHEME, SCHEMES, schemesFor, traitsOf } from '../../schemes/table.js';
import type { Traits } from '../../station/scheme.js';
import type { ProtocolSettings } from '../../station/station.js';
import type { Problem } from '../problems.js';
import { DECIBELS, measure, PERCENTAGE, TIME } from '../units.js';
import {
  choice,
  decibels,
  duration,
  DURATION_FORMS,
  either,
  expecting,
  fillIn,
  listOf,
  mapping,
  modulePath,
  schemePath,
  OR_MODULE,
  positiveTime,
  toProbability,
  wholeNumber,
  withUnit,
} from './fields.js';
import type { StopSection } from './stop.js';

const stepSize = z.number({ error: expecting('a number above 0') }).positive();
const levelTable = listOf(listOf(decibels.nullable(), 'a row with one ratio per user'), 'one row per cell');
const durations = listOf(duration, 'one time per station');
const SOLVE_TIME_FORMS = `${DURATION_FORMS}, or a list with one per station`;

const period = either('auto, or a time such as 10 ms', [choice('auto'), positiveTime]);
const OUTAGE_TARGET = 'a share from 0.01 % to 90 %, such as 10 %';

/** What `auto` means to a scheme that does not pace itself. */
export const USUAL_PERIOD = '10 ms';

const schemeName = choice(...(Object.keys(SCHEMES) as [string, ...string[]]));
const json = z.json().optional();
const option = z.unknown().refine((value) => json.safeParse(value).success, {
  error: expecting('finite numbers, text, true or false, or lists and mappings of them'),
});

export const protocolSchema = mapping({
  scheme: either(`one of ${schemeName.options.join(', ')}, ${OR_MODULE}`, [schemeName, schemePath])
    .default(DEFAULT_SCHEME)
    .describe('How the stations find their beamformers: a built-in scheme, or the path of a module or a Python file.'),
  objective: choice(...OBJECTIVES)
    .default('power')
    .describe('What the stations seek. All but power need network.maxPower.'),
  options: z
    .record(z.string(), option, { error: expecting('a mapping such as { headroom: 0.05 }') })
    .default({})
    .describe("Values for the scheme's options. A built-in scheme ignores those that it does not have."),
  coordination: choice('barrier', 'stale', 'guarded')
    .default('barrier')
    .describe('When a station moves on to the next round.'),
  waitFor: either('auto, or a time such as 10 ms', [choice('auto'), positiveTime])
    .default('auto')
    .describe("How long a station waits for a round's messages before it goes on; auto is twice the mean latency."),
  neighbours: either('all, or a whole number of stations', [choice('all'), wholeNumber(0)])
    .default('all')
    .describe('Where the scheme allows it, how many of the most strongly coupled stations each one talks to.'),
  reuse: either('all, or a whole number of time slots', [choice('all'), wholeNumber(1)])
    .default('all')
    .describe('Under orthogonal, how many time slots the stations share out; with all, each has its own.'),
  interference: either('a ratio such as -5 dB, or a [cell][user] table of them', [decibels, levelTable])
    .default('-5 dB')
    .describe("The starting interference level over the user's noise: one value, or a [cell][user] table."),
  step: either(`adaptive, { constant: 0.03 } or { diminishing: 0.3 }, ${OR_MODULE}`, [
    choice('adaptive'),
    modulePath,
    mapping({ constant: stepSize.describe('The size of every step.') }),
    mapping({ diminishing: stepSize.describe('The size of the first step.') }),
  ])
    .default('adaptive')
    .describe('The rule that moves the levels, or the path of a module that exports one.'),
  recovery: choice('polished', 'randomization', 'joint', 'none')
    .default('polished')
    .describe('How beamformers are drawn from a solution of higher rank.'),
  randomizations: wholeNumber(1, MOST_RANDOMIZATIONS)
    .default(100)
    .describe('The number of random candidates in a recovery.'),
  solveTime: either(SOLVE_TIME_FORMS, [...duration.options, durations])
    .default('1 ms')
    .describe('The simulated time of a solve: any form of latency, or a list with one per station.'),
  controller: either("none, or a station's index", [choice('none'), wholeNumber(0)])
    .default('none')
    .describe('The one station that solves the centralized problem; with none, every station does.'),
  centralSolveTime: either(`same, or ${SOLVE_TIME_FORMS}`, [choice('same'), ...duration.options, durations])
    .default('same')
    .describe('The simulated time of a centralized solve, when it differs from solveTime.'),
  period: period
    .optional()
    .describe(
      'How often elastic plans (auto by default), and how often a scheme without rounds starts afresh under fading (10 ms).',
    ),
  outageTarget: either(OUTAGE_TARGET, [
    z
      .number({ error: expecting(OUTAGE_TARGET) })
      .min(1e-4)
      .max(0.9),
    withUnit(PERCENTAGE, OUTAGE_TARGET, (share) => share >= 1e-4 && share <= 0.9),
  ])
    .default('10 %')
    .describe('The error rate that link adaptation aims at, where the channel moves.'),
  margin: decibels.default('0 dB').describe('How far above the targets the stations aim.'),
  filledIn: mapping({ period: period.optional().describe('The period.') })
    .optional()
    .describe('Written by cobeam: the values that were not given but filled in.'),
});

export type ProtocolSection = z.output<typeof protocolSchema>;

/** Only a module itself can tell whether it paces itself. */
export function withProtocolDefaults(section: ProtocolSection): ProtocolSection {
  return fillIn(section, { period: !builtInOf(section) || traitsOf(section).pacesItself ? 'auto' : USUAL_PERIOD });
}

/** Where the section does not fit the scheme that has these traits. */
export function checkScheme(section: ProtocolSection, traits: Traits, { maxPowerW }: Network): Problem[] {
  const { scheme, objective, coordination, recovery, neighbours, options } = section;
  const objectives = traits.objectives ?? (builtInOf(section) ? ['power'] : OBJECTIVES);
  const who = builtInOf(section) ? scheme : 'this module';
  if (!objectives.includes(objective)) {
    const others = `one of these under protocol.scheme: ${schemesFor(objective).join(', ')}`;
    // The default may be all that put it there.
    const cure = objective === 'power' ? `Write that here, or ${others}.` : `For ${objective}, write ${others}.`;
    const message = `${who} seeks only ${objectives.join(', ')}. ${cure}`;
    return [{ path: ['protocol', 'objective'], message }];
  }
  if (maxPowerW.includes(Infinity) && (objective !== 'power' || traits.needsPowerLimit)) {
    const cause = objective === 'power' ? who : `protocol.objective: ${objective}`;
    return [
      {
        path: ['network', 'maxPower'],
        message: `is needed at every station for ${cause}. Write a power such as 46 dBm.`,
      },
    ];
  }
  const refusal = traits.refusal?.({
    coordination,
    recovery,
    neighbours: neighbours === 'all' ? Infinity : neighbours,
  });
  const outOfRange = Object.entries(traits.ranges ?? {}).flatMap(([name, [least, most]]): Problem[] => {
    const value = options[name];
    if (value === undefined || (typeof value === 'number' && value >= least && value <= most)) return [];
    const message = `cannot be ${show(value)}. Write a number from ${least} to ${most}, without quotes or a unit.`;
    return [{ path: ['protocol', 'options', name], message }];
  });
  return [...(refusal ? [{ path: ['protocol', refusal.key], message: refusal.problem }] : []), ...outOfRange];
}

/** Where the section does not fit the network, or a built-in scheme. */
export function checkProtocol(section: ProtocolSection, network: Network): Problem[] {
  const { cells, cellOfUser } = network;
  const problems = checkScheme(section, traitsOf(section), network);
  const report = (path: Problem['path'], message: string): number =>
    problems.push({ path: ['protocol', ...path], message });

  for (const key of ['solveTime', 'centralSolveTime'] as const) {
    const value = section[key];
    if (Array.isArray(value) && value.length !== cells)
      report([key], `lists ${value.length} times for ${cells} stations. Write one per station, or a single time.`);
  }
  if (section.controller !== 'none' && section.controller >= cells)
    report(
      ['controller'],
      `there is no station ${section.controller}. Write none, or an index from 0 to ${cells - 1}.`,
    );

  const table = section.interference;
  if (!Array.isArray(table)) return problems;
  if (table.length !== cells)
    report(['interference'], `has ${table.length} rows for ${cells} cells. Write one per cell.`);
  table.forEach((row, cell) => {
    const blank = row.findIndex((level, user) => level === null && cellOfUser[user] !== cell);
    if (row.length !== cellOfUser.length)
      report(['interference', cell], `has ${row.length} levels for ${cellOfUser.length} users. Write one per user.`);
    else if (blank >= 0)
      report(['interference', cell, blank], "can be null only for a cell's own user. Write a ratio such as -5 dB.");
  });
  return problems;
}

export function toProtocol(
  section: ProtocolSection,
  stop: StopSection,
  network: Network,
  world: Pick<ProtocolSettings, 'fades' | 'knowsChannel' | 'feedbackAgeMs' | 'roundingStep'>,
): ProtocolSettings {
  const { scheme, coordination, recovery, randomizations, interference } = section;
  const level = (cell: number, user: number): number => {
    const written = Array.isArray(interference) ? interference[cell][user] : interference;
    return written === null ? 0 : fromDb(measure(DECIBELS, written));
  };
  return {
    scheme,
    objective: section.objective,
    outageTarget: toProbability(section.outageTarget),
    coordination,
    neighbours: section.neighbours === 'all' ? Infinity : section.neighbours,
    reuse: section.reuse === 'all' ? Infinity : section.reuse,
    interference: range(network.cells).map((cell) => network.cellOfUser.map((_, user) => level(cell, user))),
    step: toStep(section.step),
    recovery,
    randomizations,
    controller: section.controller === 'none' ? null : section.controller,
    marginDb: measure(DECIBELS, section.margin),
    rounds: stop.rounds === 'none' ? Infinity : stop.rounds,
    tolerance: stop.tolerance,
    deadlineMs: stop.deadline === 'none' ? Infinity : measure(TIME, stop.deadline) / NS_PER_MS,
    patienceMs: measure(TIME, stop.patience) / NS_PER_MS,
    ...world,
  };
}

function toStep(step: ProtocolSection['step']): ProtocolSettings['step'] {
  // A module's rule replaces the default when the run starts.
  if (typeof step === 'string') return { kind: 'adaptive' };
  return 'constant' in step
    ? { kind: 'constant', size: step.constant }
    : { kind: 'diminishing', size: step.diminishing };
}
