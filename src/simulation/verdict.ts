import type { Undelivered } from '../backhaul/backhaul.js';
import type { Solution } from '../beamforming/problem.js';
import { capitalized, namedStations } from '../errors/wording.js';
import { groupsOf } from '../math/lists.js';
import type { Network } from '../radio/network.js';
import { USUAL_CURE } from '../schemes/table.js';
import type { StationStatus } from '../station/host.js';
import type { Traits } from '../station/scheme.js';
import type { ProtocolSettings } from '../station/station.js';
import { blameOf, copingOf, type FeasibilityTest, namedUsers } from './blame.js';
import { blamesRounds, failureWords, waitWords } from './failures.js';
import type { Outcome, Result } from './result.js';

/** Why the clock stopped. */
export type Halt = 'finished' | 'deadline' | 'stalled';

export interface Ended {
  halt: Halt;
  stations: readonly StationStatus[];
  /** The users and targets at the end. */
  network: Network;
  /** The users that `admit` has left out, who have no part in `shortfallsDb`. */
  refused: readonly number[];
  /** For each user that misses its target, by how much; null if it is sent nothing. */
  shortfallsDb: readonly (number | null)[];
  /** The cell of each of those users. */
  shortCells: readonly number[];
  /** How much more margin the power limits would have allowed at the peak. */
  affordableDb: number;
  /** The centralized relaxation for the true targets; null if it was skipped. */
  bound: Solution | null;
  /** Solves it for the targets plus the margin. */
  boundAimedAt(): Solution;
  isFeasibleFor: FeasibilityTest;
  traits: Traits;
  protocol: ProtocolSettings;
  /** Of the stations' last relaxations; null unless each had an optimum. */
  rankOne: boolean | null;
  /** Whether the beams on the air would serve all if `channel.estimate` were right; null if it is exact. */
  servesOnEstimate: boolean | null;
  /** A script has changed the users or their targets. */
  wasChanged: boolean;
  undelivered: readonly Undelivered[];
}

/** Names the outcome, and explains a stall or users left unserved. */
export function verdictOf(ended: Ended): Pick<Result, 'outcome' | 'reason'> {
  const isServed = ended.shortfallsDb.length === 0;
  const seeksPower = ended.protocol.objective === 'power';
  const mayBeBeyondReach = seeksPower && !isServed && !ended.bound;
  const sentences = [
    ...(ended.refused.length > 0 ? [refusalOf(ended)] : []),
    ...(isServed ? [] : [extentOf(ended)]),
    ...(ended.halt === 'stalled' ? whyStuck(ended) : isServed ? [] : seeksPower ? causesOf(ended) : [whyBelow(ended)]),
    ...(mayBeBeyondReach ? ['With measure.bound: false, targets beyond reach cannot be ruled out.'] : []),
  ];
  return { outcome: outcomeOf(ended), reason: sentences.join(' ') || null };
}

function outcomeOf({ halt, stations, shortfallsDb, bound, protocol }: Ended): Outcome {
  if (halt !== 'finished') return halt;
  const hasNoSolution = stations.some(({ failure }) => failure) || lacksPower(bound);
  // Beamformers from an earlier round may still serve everyone.
  if (protocol.objective === 'power' && shortfallsDb.length > 0 && hasNoSolution) return 'infeasible';
  return stations.some(({ hitRoundLimit }) => hitRoundLimit) ? 'round-limit' : 'completed';
}

const lacksPower = (bound: Solution | null): boolean => bound?.status === 'infeasible' && !!bound.powerWeights;

function refusalOf({ refused, network, bound }: Ended): string {
  const limit = lacksPower(bound) ? ' within network.maxPower' : '';
  const cause = bound?.status === 'infeasible' ? ` No beamformers${limit} can serve all users at once.` : '';
  return `${capitalized(namedUsers(refused, network))} ${refused.length > 1 ? 'were' : 'was'} not admitted.${cause}`;
}

/** How many users are short, and by how much. */
function extentOf({ network, shortfallsDb }: Ended): string {
  const users = network.isPresent.filter(Boolean).length;
  const onAirDb = shortfallsDb.filter((shortDb) => shortDb !== null);
  const worstDb = onAirDb.reduce((mostDb, shortDb) => Math.max(mostDb, shortDb), 0);
  const amount =
    worstDb < Infinity ? `${onAirDb.length > 1 ? 'up to ' : ''}${Number(worstDb.toPrecision(3))} dB` : 'far';
  const parts: [count: number, state: string][] = [
    [onAirDb.length, `${amount} below target`],
    [shortfallsDb.length - onAirDb.length, 'without a signal'],
  ];
  const clauses = parts
    .filter(([count]) => count > 0)
    .map(([count, state], at) => {
      const ofAll = at === 0 ? ` of ${users} user${users === 1 ? '' : 's'}` : '';
      return `${count}${ofAll} ${count === 1 ? 'is' : 'are'} ${state}`;
    });
  return `${clauses.join(', and ')}.`;
}

function whyStuck(ended: Ended): string[] {
  const { stations } = ended;
  const waits = stations.map(({ isDown, isPaused, wait }) =>
    isDown ? 'was down, and never restarted' : isPaused ? 'was paused, and never resumed' : wait && waitWords(wait),
  );
  const unhandled = stations.find((station) => station.unhandled)?.unhandled;
  const remark = unhandled && `No state handles the message "${unhandled}".`;
  return [`${sentence(waits)}.`, ...obstaclesOf(ended), remark, revivalOf(stations)].filter(
    (text) => text !== undefined,
  );
}

/** Under an objective other than `power`. A shortfall may be just what was asked for, so only a fault gets a cure. */
function whyBelow(ended: Ended): string {
  const { protocol, stations, halt, bound, network, shortfallsDb, servesOnEstimate } = ended;
  const { objective, fades } = protocol;
  const fault = absenceOf(stations) ?? (failuresOf(ended).some(Boolean) ? `${failedOf(ended)}.` : null);
  if (fault) return fault;
  const seeksRates = objective !== 'admit' && objective !== 'max-min';
  const isCutShort = halt === 'deadline' && (stations.some(({ rounds }) => rounds === 0) || (!fades && !seeksRates));
  if (isCutShort && (!fades || shortfallsDb.includes(null))) return blockageOf(ended) ?? TOO_EARLY;
  if (seeksRates) return `The objective ${objective} seeks rates, not targets.`;
  if (fades) return 'That is only the last instant: judge a fading run by its outage and rates.';
  if (objective === 'max-min' && bound?.status === 'infeasible')
    return `The targets are out of reach, so max-min shares the shortfall. ${blameOf(bound, network, ended.isFeasibleFor)}`;
  if (protocol.marginDb < 0 && objective === 'admit') return AIMS_LOW;
  if (servesOnEstimate !== null) return 'The stations plan on channel.estimate, and not on the true channel.';
  return objective === 'admit'
    ? 'The stations aimed to serve them, but their beamformers do not withstand the interference.'
    : 'The stations found no larger smallest margin.';
}

const TOO_EARLY = 'The deadline came before the stations had finished. Try a later stop.deadline.';
const AIMS_LOW = 'The stations aim below the targets. Raise protocol.margin to 0 dB.';

/** A station that the deadline cut off has not run out of rounds. */
const failuresOf = ({ stations, halt }: Ended): StationStatus['failure'][] =>
  stations.map(({ failure, isDown }) => (isDown || (halt === 'deadline' && blamesRounds(failure)) ? null : failure));

const failedOf = (ended: Ended): string =>
  sentence(failuresOf(ended).map((failure) => failure && failureWords(failure, ended.protocol.randomizations)));

function absenceOf(stations: readonly StationStatus[]): string | undefined {
  const revival = revivalOf(stations);
  const absences = stations.map(({ isDown, isPaused }) => (isDown ? 'was down' : isPaused ? 'was paused' : null));
  return revival && `${sentence(absences)} at the end. ${revival}`;
}

/** What would have held up messages however late the deadline. */
function blockageOf(ended: Ended): string | null {
  // A scheme that paces itself makes good a lost message by the next.
  const blocked = ended.undelivered.filter(
    ({ obstacle }) => obstacle && !(ended.traits.pacesItself && obstacle === 'no repeats'),
  );
  return obstaclesOf({ ...ended, undelivered: blocked }).join(' ') || null;
}

/** The step in margin that a user is likely to try. */
const MARGIN_STEP_DB = 3;
/** The stations then aim where they did, so it can cost no power and silence nobody. */
const TRADE = 'lower network.sinrTarget and raise protocol.margin by as much';
const TRADE_CURE = `There is little room to aim higher, so ${TRADE}`;

/** Power and leaks grow steeply towards the edge of what is feasible, so a step needs the room for two. */
function hasRoomForMargin({ affordableDb, bound, network, protocol, isFeasibleFor }: Ended): boolean {
  if (affordableDb < MARGIN_STEP_DB) return false;
  const targetDb = network.targetDb.map((db) => db + protocol.marginDb + 2 * MARGIN_STEP_DB);
  return !bound || isFeasibleFor({ ...network, targetDb });
}

/** Every cause that is at work. A cure that is to be tried "as well" goes with the one before it. */
function causesOf(ended: Ended): string[] {
  const { servesOnEstimate, bound, traits } = ended;
  const outOfReach = whyOutOfReach(ended);
  if (servesOnEstimate && !outOfReach)
    return [
      'The beamformers meet the targets on channel.estimate, but not on the true channel.',
      // What leaks through an error grows with the power, so a margin cannot make up for a large one.
      hasRoomForMargin(ended)
        ? 'Try a larger protocol.margin or, where that no longer helps, a better channel.estimate.'
        : `${TRADE_CURE}, or try a better channel.estimate.`,
    ];
  const failed = failedOf(ended);
  const causes = outOfReach
    ? [failed ? `${failed}; ${outOfReach}` : capitalized(outOfReach)]
    : [whyUnserved(ended), ...othersOf(ended)];
  if (outOfReach && traits.sendsNothing && ended.stations.length > 1)
    causes.push('Stations that do not coordinate can fail within reach too, so try scheme: pricing as well.');
  if (servesOnEstimate === null) return causes;
  const beyond =
    !outOfReach && bound?.status === 'optimal' && ended.rankOne === null
      ? ', on which the targets may be out of reach'
      : '';
  return [...causes, `Also, the stations plan on channel.estimate${beyond}: try without it as well.`];
}

/** Where some stations are at fault, accounts for the short users of the rest. */
function othersOf(ended: Ended): string[] {
  const { stations, shortCells, shortfallsDb, protocol, traits, servesOnEstimate } = ended;
  const failures = failuresOf(ended);
  const isAbsent = stations.map(({ isDown, isPaused }) => isDown || !!isPaused);
  const isAtFault = (cell: number): boolean => isAbsent[cell] || !!failures[cell];
  if (!stations.some((_, cell) => isAtFault(cell))) return [];
  const unnamed = isAbsent.includes(true) && failures.some(Boolean) ? [`${failedOf(ended)}.`] : [];
  const othersDb = shortfallsDb.filter((_, at) => !isAtFault(shortCells[at]));
  if (othersDb.length === 0) return unnamed;
  const count = `${othersDb.length} of the short users ${othersDb.length > 1 ? 'are in other cells' : 'is in another cell'}`;
  if (traits.advice?.shortfall && isAbsent.includes(true)) return [...unnamed, `${count}.`, traits.advice.shortfall];
  const why = [
    ...(othersDb.includes(null) ? ['not every station has transmitted'] : []),
    ...(othersDb.some((db) => db !== null)
      ? [
          protocol.fades && 'the channel has moved since the last solve',
          servesOnEstimate !== null && 'the estimate is off',
          protocol.marginDb < 0 && 'protocol.margin is negative',
          !traits.sendsNothing && 'the stations have not settled their interference',
        ].filter(Boolean)
      : []),
  ];
  return [...unnamed, `${count}, where ${why.join(', or ') || 'the beamformers do not withstand the interference'}.`];
}

/** The likeliest cause and its cure. A cause comes before those whose cures it would defeat. */
function whyUnserved(ended: Ended): string {
  const { stations, bound, protocol, traits, halt, shortfallsDb } = ended;
  const [failures, failed] = [failuresOf(ended), failedOf(ended)];
  const absence = absenceOf(stations);
  if (absence) return absence;
  if (protocol.marginDb < 0 && !failed) return AIMS_LOW;
  const isSilent = shortfallsDb.includes(null);
  if (traits.advice?.shortfall && !failed && !isSilent) return traits.advice.shortfall;
  const lackedRounds = failed ? failures.some(blamesRounds) : stations.some(({ hitRoundLimit }) => hitRoundLimit);
  const usualCure = traits.advice?.cure?.(protocol, { allSolved: ended.rankOne !== null, lackedRounds });
  const cure = `${usualCure ?? USUAL_CURE}${roundingCure(ended)}`;
  if (halt === 'deadline') {
    const blockage = blockageOf(ended);
    if (blockage) return blockage;
    // Under fading nobody finishes, and more time helps only those who have yet to begin.
    if (!protocol.fades || (isSilent && !failed)) return TOO_EARLY;
  }
  if (failed)
    return `${failed}${bound?.status === 'optimal' ? ', although the centralized relaxation is feasible' : ''}. ${cure}`;
  return isSilent ? whySilent(ended, cure) : whyMissed(ended, cure);
}

const roundingCure = ({ protocol, traits, stations }: Ended): string =>
  protocol.roundingStep > 0 && stations.length > 1 && !traits.sendsNothing
    ? ' Rounded messages may be to blame: compare with backhaul.quantizeBits: none.'
    : '';

/** No scheme could do what the stations were asked to. */
function whyOutOfReach(ended: Ended): string | null {
  const { bound, boundAimedAt, protocol, traits, network, wasChanged } = ended;
  const since = wasChanged ? "after the script's change, " : '';
  if (bound?.status === 'infeasible') {
    const [fact, cure] = lacksPower(bound)
      ? [
          'within network.maxPower can serve all of these users, although more power could',
          'Raise network.maxPower, or lower network.sinrTarget',
        ]
      : ['can serve all of these users at once', 'Lower network.sinrTarget, or add network.antennas'];
    return `${since}no beamformers ${fact}. ${blameOf(bound, network, ended.isFeasibleFor)} ${cure}. ${copingOf(protocol.scheme, traits, network)}`;
  }
  const needsMargin = protocol.fades || ended.servesOnEstimate !== null;
  if (bound?.status === 'optimal' && protocol.marginDb > 0 && boundAimedAt().status === 'infeasible')
    return `${since}the targets plus protocol.margin are out of reach, although the relaxation for the targets alone is feasible. Lower ${needsMargin ? 'network.sinrTarget, as the channel is not known well enough to do without a margin' : 'protocol.margin'}.`;
  return null;
}

/** A station has no beams on the air, and reports no failure. */
function whySilent({ protocol, stations, rankOne }: Ended, cure: string): string {
  if (protocol.recovery === 'none' && rankOne === false)
    return 'With recovery: none, a solution of higher rank gives no beamformers. Try recovery: polished.';
  if (stations.some(({ hitRoundLimit }) => hitRoundLimit))
    return `The rounds ran out before every station had transmitted. ${cure}`;
  return `Not every station transmitted. ${cure}`;
}

/** A solver's answer is this close to its targets. */
const ROUNDING_DB = 0.001;

/** Every station is on the air with beams that it takes to be right. */
function whyMissed(ended: Ended, cure: string): string {
  const { protocol, traits, stations, shortfallsDb, rankOne } = ended;
  const { advice = {}, pacesItself } = traits;
  if (shortfallsDb.every((shortDb) => shortDb! <= ROUNDING_DB))
    return `That is within the accuracy of a solve. Raise measure.shortfall to ${ROUNDING_DB} dB.`;
  if (protocol.fades && pacesItself)
    return `That is only the last instant: judge a fading run by its outage. ${cure} Or ${TRADE}.`;
  if (protocol.fades)
    return `The channel has moved since the stations last solved. ${hasRoomForMargin(ended) ? 'Try a larger protocol.margin' : TRADE_CURE}, and judge a fading run by its outage.`;
  if (protocol.roundingStep > 0 && advice.rounding) return advice.rounding;
  if (protocol.recovery === 'none' && rankOne === false && advice.cure)
    return 'With recovery: none, a solution of higher rank leaves older beamformers on the air. Try recovery: polished.';
  if (protocol.coordination === 'stale' && advice.stale)
    return `Under coordination: stale, stations go on without late messages, and can end in disagreement. ${advice.stale}`;
  const when = stations.some(({ hitRoundLimit }) => hitRoundLimit) ? 'The rounds ran out' : 'The stations finished';
  return `${when} with beamformers that do not withstand the interference. ${cure}`;
}

function revivalOf(stations: readonly StationStatus[]): string | undefined {
  const steps = [
    ...(stations.some(({ isDown }) => isDown) ? ['a restart'] : []),
    ...(stations.some(({ isPaused }) => isPaused) ? ['a resume'] : []),
  ];
  return steps.length > 0 ? `Add ${steps.join(' and ')} to the script.` : undefined;
}

const OBSTACLES: Record<string, (links: string) => string> = {
  cut: (links) => `A cut that never heals blocks the messages ${links}. Add a heal to the script.`,
  loss: (links) => `Every packet ${links} is lost: lower backhaul.loss.`,
  'no repeats': (links) =>
    `A message ${links} was lost and is never repeated: see backhaul.retransmitAfter, or send it reliably.`,
  none: (links) => `Messages ${links} had not come through yet: if they would in time, raise stop.patience.`,
};
const MOST_LINKS_NAMED = 4;

/** Why the messages that the stations wait for do not come. A station that is down has been named already. */
function obstaclesOf({ undelivered }: Ended): string[] {
  const unplaced = undelivered.filter(({ place }) => !place);
  const general = Object.entries(OBSTACLES).flatMap(([name, word]) => {
    const held = unplaced.filter(({ obstacle }) => (obstacle ?? 'none') === name);
    return held.length > 0 ? [word(namedLinks(held))] : [];
  });
  const placed = groupsOf(
    undelivered.filter(({ place }) => place),
    (each) => blockedBy(each, ''),
  );
  return [...placed.slice(0, MOST_LINKS_NAMED).map((held) => blockedBy(held[0], namedLinks(held))), ...general];
}

function namedLinks(held: readonly Undelivered[]): string {
  const more = held.length > MOST_LINKS_NAMED ? ` and on ${held.length - MOST_LINKS_NAMED} more links` : '';
  const named = held.slice(0, MOST_LINKS_NAMED).map(({ from, to }) => `from ${from} to ${to}`);
  return named.join(', ') + more;
}

/** Names the place on a route that lets nothing through. Both directions of a link are named alike. */
function blockedBy({ obstacle, place }: Undelivered, links: string): string {
  const { hasDetour, ...where } = place!;
  const name =
    'hop' in where ? `between stations ${Math.min(...where.hop)} and ${Math.max(...where.hop)}` : where.relay;
  if (obstacle === 'loss')
    return `The link ${name} loses every packet, which blocks the messages ${links}: lower its loss.`;
  const blocks = `${obstacle === 'cut' ? `A cut ${name} that never heals` : `The crash of station ${name}`} blocks the messages ${links}`;
  if (hasDetour) return `${blocks}. Another route is open: set backhaul.rerouteAfter to a time.`;
  const cure = obstacle === 'cut' ? 'Add a heal to the script, or a link' : 'Add a link';
  return `${blocks}, and no other route is open. ${cure} to backhaul.topology.`;
}

/** Joins what is said of each station, naming together those of which it is the same. */
function sentence(predicates: readonly (string | null)[]): string {
  const distinct = [...new Set(predicates)].filter((predicate) => predicate !== null);
  const clauses = distinct.map((predicate) => {
    const stations = predicates.flatMap((other, station) => (other === predicate ? [station] : []));
    return `${namedStations(stations)} ${stations.length > 1 ? 'each ' : ''}${predicate}`.replace('each was', 'were');
  });
  return capitalized(clauses.join('; '));
}
