import { showCount } from '../../errors/wording.js';
import { scalarOf } from '../../scenario/result-scalars.js';
import { isFading } from '../../scenario/scenario.js';
import { measureOf, shortfallDbOf } from '../../scenario/schema/measure.js';
import { objectiveOf, traitsOf } from '../../schemes/table.js';
import { isBoundBy, isShort, missesTarget, type Result } from '../../simulation/result.js';
import { compact } from '../compact.js';
import {
  counted,
  fileNameOf,
  formatMargin,
  formatMs,
  formatPercent,
  formatRate,
  formatScalar,
  formatSinr,
  formatWatts,
  oneLineOf,
  significant,
} from '../format.js';
import { lackOf, type LeftOut, leftOutOf } from './lacks.js';
import { areSomeWorseOff, presentCountOf, worstUsersOf } from './users.js';
import { warmUpMsOf } from './warm-up.js';

/** What was run. */
export function subjectOf({ scenario, realization, users, beamformers }: Result): string {
  const size = `${counted(users.length, 'user')} in ${counted(beamformers.re.length, 'group')}`;
  return `${fileNameOf(scenario.protocol.scheme)}, ${counted(scenario.network.cells, 'cell')}, ${size}, realization ${realization}`;
}

/** What the users got: whether they are served, since when, by which tolerance and at what power. */
export function headlineOf(result: Result): string {
  const tolerance = `${significant(shortfallDbOf(result.scenario))} dB`;
  const service = attainmentOf(result, tolerance);
  return `${result.outcome === 'stalled' ? 'The run stalled. ' : ''}${result.ranAway ? 'The power ran away. ' : ''}${service}.`;
}

/** The lower bound, where it says something of what the run sought. */
export const shownBoundW = (result: Result): number | null => (hasBound(result) ? result.lowerBoundW : null);

/** Stations that take turns can do better than either bound. */
export const boundCaveatOf = ({ scenario }: Result): string =>
  traitsOf(scenario.protocol).access === 'time-shared' ? ', which time sharing can beat' : '';

const hasBound = ({ scenario, feasible }: Result): boolean => isBoundBy(objectiveOf(scenario.protocol), feasible);

/** How the run got there, and how it ended. */
export function courseOf(result: Result): string {
  const isSteady = result.feasible && hasBound(result) && !isFading(result.scenario);
  const sentences = [
    isSteady && recoveryOf(result),
    isSteady && hasDipped(result) && 'Some users fell short on the way',
    endingOf(result),
  ];
  return `${compact(sentences).join('. ')}.`;
}

/** The few figures that matter, each with its label. */
export function figuresOf(result: Result): [label: string, text: string][] {
  const { signalling, lowerBoundW, meanPowerW, ranks } = result;
  const { messages, lost, retransmissions, bytes } = signalling;
  const traffic = `${counted(messages, 'packet')}, ${counted(bytes, 'byte')}; ${showCount(lost)} lost, ${showCount(retransmissions)} repeated`;
  const { options = {} } = result.scenario.protocol;
  // On a fading channel nothing lasts, so these times would only tell of the last fade.
  const sinceOf = (name: string): string | null => (isFading(result.scenario) ? null : textOf(result, name));
  const warmUpMs = warmUpMsOf(result);
  const noBound = measureOf(result.scenario).bound ? 'none' : 'skipped';
  const bound = lowerBoundW === null ? noBound : formatWatts(lowerBoundW) + boundCaveatOf(result);
  const figures: [string, string | null][] = [
    ['Sum power', formatWatts(result.sumPowerW)],
    ['Lower bound', hasBound(result) ? bound : null],
    ['Gap', textOf(result, 'gap')],
    ['Margin at the end', textOf(result, 'worstMarginDb') ?? lackInWords(result)],
    ['Bound on the margin', textOf(result, 'marginBoundDb')?.concat(boundCaveatOf(result)) ?? null],
    ['Lowest margin', textOf(result, 'lowestMarginDb')],
    ['Served from', sinceOf('servedAtMs')],
    ['Settled at', sinceOf('settledAtMs')],
    ['Recovered in', sinceOf('recoveredInMs')],
    ['Settled again in', sinceOf('resettledInMs')],
    ['Longest outage', textOf(result, 'longestOutageMs')],
    ['Warm-up left out', warmUpMs > 0 ? formatMs(warmUpMs) : null],
    ['Outage', textOf(result, 'outage')],
    ...userFiguresOf(result),
    ['Time-average power', meanPowerW === null ? null : formatWatts(meanPowerW)],
    ['Ranks', ranks && (result.rankOne ? 'all one' : ranksInWords(ranks))],
    ['Backhaul', messages === 0 ? 'unused' : traffic],
    ['Options', Object.keys(options).length > 0 ? oneLineOf(options).slice(1, -1) : null],
    ...(result.modules ?? []).map(({ key, path, sha256 }): [string, string] => [
      key,
      `${fileNameOf(path)}, SHA-256 ${sha256.slice(0, 12)}…`,
    ]),
  ];
  return figures.filter((figure): figure is [string, string] => figure[1] !== null);
}

/** Null if the result has no value, as one that an earlier release stored has none of the newer scalars. */
function textOf(result: Result, name: string): string | null {
  const value = scalarOf(result, name);
  return value === null ? null : formatScalar(name, value);
}

/** Each only where it adds to the others. */
function userFiguresOf(result: Result): [string, string | null][] {
  if (result.servedUsers === undefined) return [];
  const { servedUsers, feasible, outage, groupOutage, errorRate, meanRate, rateP5, sinrP5Db, sinrP50Db } = result;
  const shareOf = (share: number | null): string | null => (share ? formatPercent(share) : null);
  const mean = meanRate === null ? null : formatRate(meanRate, result.meanRateMbps);
  const low = rateP5 === null ? null : formatRate(rateP5, result.rateP5Mbps);
  const [worst] = areSomeWorseOff(result) ? worstUsersOf(result, 1) : [];
  const isSinrPlain = sinrP5Db === sinrP50Db && (feasible || sinrP50Db === null);
  return [
    ['Group outage', shareOf(groupOutage) === shareOf(outage) ? null : shareOf(groupOutage)],
    ['Error rate', shareOf(errorRate) === shareOf(outage) ? null : shareOf(errorRate)],
    ['Users on target', feasible ? null : `${servedUsers} of ${presentCountOf(result)} at the end`],
    ['Worst user', worst ? `user ${worst.user} of cell ${worst.cell}: ${worst.figure}` : null],
    ['Mean rate', mean],
    ['5th-pct. rate', low === mean ? null : low],
    ['SINR', isSinrPlain ? null : `median ${formatSinr(sinrP50Db)}, 5th percentile ${formatSinr(sinrP5Db)}`],
  ];
}

/** Why a run ends with no worst margin. */
function lackInWords(result: Result): string {
  const lacks = result.users.map((user) => lackOf(user, result));
  const usersWho = (lack: LeftOut | 'no signal', what: string = lack): string | false =>
    lacks.includes(lack) && `${counted(lacks.filter((each) => each === lack).length, 'user')} ${what}`;
  const parts = [
    lacks.includes('station silent') && 'a station is silent',
    usersWho(leftOutOf(result.scenario)),
    usersWho('no signal', 'with no signal'),
  ];
  return compact(parts).join('; ') || 'every user has left';
}

function endingOf({ outcome, finishedAtMs, rounds, scenario }: Result): string {
  const when = `${formatMs(finishedAtMs)}${rounds > 0 ? `, after ${counted(rounds, 'round')}` : ''}`;
  switch (outcome) {
    case 'completed':
      return `Completed at ${when}`;
    case 'round-limit':
      // `rounds` is the fewest of any station, and one may have been down.
      return rounds > 0 && rounds < Number(scenario.stop.rounds)
        ? `Reached the round limit at ${formatMs(finishedAtMs)}, though a station had only ${counted(rounds, 'round')}`
        : `Reached the round limit at ${when}`;
    case 'deadline':
      return `Stopped by the deadline at ${when}`;
    case 'stalled':
      return `Stalled, given up at ${when}`;
    case 'infeasible':
      // A scheme that budgets its power always has a plan.
      return `Ended ${traitsOf(scenario.protocol).needsPowerLimit ? 'with targets out of reach' : 'without a solution'} at ${when}`;
  }
}

/** In the terms of the run's objective. */
function attainmentOf(result: Result, tolerance: string): string {
  const fades = isFading(result.scenario);
  switch (objectiveOf(result.scenario.protocol)) {
    case 'power':
      return (fades ? trackingOf : serviceOf)(result, tolerance);
    case 'admit':
      return result.feasible && !fades ? serviceOf(result, tolerance) : admissionOf(result, tolerance);
    case 'max-min':
      return `${fairnessOf(result)}, ${costOf(result)}`;
    case 'proportional-fair':
      return `With rates shared in proportional fairness, ${ratesOf(result)}`;
    case 'sum-rate':
      return `Seeking the largest sum rate, ${ratesOf(result)}`;
  }
}

const costOf = ({ scenario, meanPowerW, sumPowerW }: Result): string =>
  isFading(scenario) ? `at a mean power of ${shortWatts(meanPowerW!)}` : `at a power of ${shortWatts(sumPowerW)}`;

function admissionOf(result: Result, tolerance: string): string {
  const { scenario, outage, servedUsers } = result;
  if (isFading(scenario))
    return `Users were admitted and within ${tolerance} of target for ${formatPercent(1 - outage!)} of the time, ${costOf(result)}`;
  const present = counted(presentCountOf(result), 'user');
  return `At the end, ${servedUsers} of ${present} ${servedUsers === 1 ? 'is' : 'are'} admitted and within ${tolerance} of target, ${costOf(result)}`;
}

function fairnessOf(result: Result): string {
  const { scenario, worstMarginDb, sinrP5Db, sinrP50Db } = result;
  if (isFading(scenario))
    return `Seeking the largest smallest margin, users had a median SINR of ${formatSinr(sinrP50Db)} and a 5th percentile of ${formatSinr(sinrP5Db)}`;
  return worstMarginDb === null || worstMarginDb === -Infinity
    ? `There is no smallest margin at the end (${lackInWords(result)})`
    : `The smallest margin ends at ${formatMargin(worstMarginDb)}`;
}

function ratesOf(result: Result): string {
  const { meanRate, meanRateMbps, rateP5, rateP5Mbps } = result;
  if (meanRate === null || rateP5 === null) return 'no user was there to be given a rate';
  const textOf = (rate: number, mbps: number | null): string =>
    mbps === null ? formatRate(rate) : `${significant(mbps)} Mbps`;
  return `users get a mean of ${textOf(meanRate, meanRateMbps)} and a 5th percentile of ${textOf(rateP5, rateP5Mbps)}, ${costOf(result)}`;
}

/** On a fading channel the last instant says little. */
function trackingOf(result: Result, tolerance: string): string {
  return `Users were more than ${tolerance} below target for ${formatPercent(result.outage!)} of the time, ${costOf(result)}`;
}

function serviceOf(result: Result, tolerance: string): string {
  const { feasible, servedAtMs, sumPowerW, gap, users, scenario } = result;
  const power = shortWatts(sumPowerW);
  if (feasible) {
    // Results of the first release do not say since when.
    const since = typeof servedAtMs === 'number' ? `From ${formatMs(servedAtMs)} on` : 'At the end';
    const cost = gap === null ? '' : `, ${againstBound(gap)}`;
    return `${since}, every user meets its target to within ${tolerance}; the power ends at ${power}${cost}`;
  }
  const unserved = users.filter((user) => missesTarget(user, shortfallDbOf(scenario))).length;
  const present = counted(presentCountOf(result), 'user');
  return `At the end, ${unserved} of ${present} ${unserved === 1 ? 'misses its' : 'miss their'} target by more than ${tolerance}; the power is ${power}`;
}

/** Users who are short by less than the tolerance need less power than the bound. */
function againstBound(gap: number): string {
  const size = formatPercent(Math.abs(gap));
  if (gap > 0 || size === formatPercent(0)) return `${size} above the lower bound`;
  return `${size} below the lower bound, which is for the exact targets`;
}

const shortWatts = (watts: number): string => `${significant(watts, 5)} W`;

/** Null without a script, or where users end unserved. */
function recoveryOf({ recoveredInMs }: Result): string | null {
  if (typeof recoveredInMs !== 'number') return null;
  return recoveredInMs > 0
    ? `Recovery took ${formatMs(recoveredInMs)} from the script's last step`
    : "Users were on target from the script's last step on";
}

/** The silence before the first transmission is no dip. */
function hasDipped({ lowestMarginDb, timeline, scenario }: Result): boolean {
  const fellSilent = timeline.some(
    ({ worstMarginDb }, at) => worstMarginDb === null && at > 0 && timeline[at - 1].worstMarginDb !== null,
  );
  return fellSilent || isShort(lowestMarginDb, shortfallDbOf(scenario));
}

const MOST_RANKS_LISTED = 16;

function ranksInWords(ranks: readonly number[]): string {
  if (ranks.length <= MOST_RANKS_LISTED) return ranks.join(', ');
  return [...new Set(ranks)]
    .sort((a, b) => a - b)
    .map((rank) => `${counted(ranks.filter((each) => each === rank).length, 'group')} of rank ${rank}`)
    .join(', ');
}
