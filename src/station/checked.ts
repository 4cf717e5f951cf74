// The same `Station`, for code that is not ours. It checks all that a chart gives it, and hands out only copies.
import { FAILURE_CODES } from '../beamforming/problem.js';
import { checkOptions } from '../errors/input-error.js';
import { MOST_CONVEX_STEPS, MOST_MESSAGE_VALUES, MOST_RANDOMIZATIONS, MOST_RECORD_NAMES } from '../errors/limits.js';
import { namedStations } from '../errors/wording.js';
import { indicesOf } from '../math/lists.js';
import { DIRECTIONS } from '../math/quantizer.js';
import type { Standing } from './scheme.js';
import {
  type Beams,
  type CentralTerms,
  LOWEST_LEVEL,
  type Solved,
  type SolveRecord,
  type SolveTerms,
  type Station,
} from './station.js';
import {
  checkList,
  choiceIn,
  copyOf,
  finiteIn,
  isList,
  isRecord,
  matrixIn,
  numberIn,
  refuse,
  shown,
  valuesIn,
  wholeIn,
} from './value-checks.js';

/** What the chart's supervisor adds. `count` is told of each call that does work, and may throw. */
interface Supervision extends Pick<Station, 'options' | 'finishRound'> {
  count(): void;
}

const TERMS =
  'targetDb tolerated limits nulled prices proximal powerWeight search start shortfallPrices steps recorded';
const SIZES =
  'dualScalars channelScalars beamformerScalars levelScalars recoveryScalars otherScalars rankBits flagBits';
const MOST_NAME_CHARACTERS = 100;

export function checkedStation(station: Station, { count, options, finishRound }: Supervision): Station {
  const { cell, peers } = station;
  const { cells, antennas, cellOfGroup, cellOfUser } = station.network;
  const groups = indicesOf(cellOfGroup, cell).length;
  const answers = new WeakMap<Solved, Solved>();
  const names = new Set<string>();
  const beamsIn = (method: string, beams: Beams, name = 'beams'): Beams => {
    if (!beams) refuse(`${method}: the beams are ${shown(beams)}. A solve may find none: test for that first.`);
    return matrixIn(beams, `${method}: ${name}`, [groups, 'of its own groups'], antennas);
  };
  const peerIn = (method: string, peer: number): number =>
    peers.includes(peer)
      ? peer
      : refuse(
          `${method}: ${shown(peer)} is not a peer. It can send to ${peers.length > 0 ? namedStations(peers) : 'nobody'}.`,
        );
  const answerTo = (method: string, solved: Solved): Solved =>
    answers.get(solved) ??
    refuse(`${method}: ${shown(solved)} is no answer of solve. Give the very object that it returned.`);

  const working: Partial<Station> = {
    solve(terms = {}) {
      const start = terms?.start && beamsIn('solve', terms.start, 'start');
      const answer = station.solve({ ...termsIn(terms, station), start });
      const { status, beams, powerW, caused, duals, rankOne, failure, unlimitedBeams, powerWeight } = answer;
      const solved: Solved = {
        ...{ status, beams, powerW, caused, duals, rankOne, failure, powerWeight },
        ...copyOf(
          { unlimitedBeams, groups: answer.groups, relaxedPowersW: answer.relaxedPowersW, ranks: answer.ranks },
          'solve',
        ),
        get covariances() {
          return answer.covariances;
        },
      };
      answers.set(solved, answer);
      return solved;
    },
    recover: (solved) => station.recover(answerTo('recover', solved)),
    candidates: (solved, draws) =>
      station.candidates(
        answerTo('candidates', solved),
        wholeIn(draws, 'candidates: the count', 0, MOST_RANDOMIZATIONS),
      ),
    solveCentrally(channels, given) {
      checkList(channels, 'solveCentrally: channels', cells, 'station');
      const rows: [number, string] = [cellOfUser.length, 'user of the whole network'];
      const checked = Array.from(channels, (channel, at) =>
        matrixIn(channel, `solveCentrally: channels[${at}]`, rows, antennas),
      );
      // 0.2.0 took no terms, so a stray argument must pass.
      const terms: CentralTerms = isRecord(given) ? given : {};
      checkOptions('solveCentrally', terms, ['backoffsDb', 'errors', 'last']);
      const { backoffsDb, errors, last } = terms;
      const byUser = (list: ArrayLike<number>, name: string, most: number): number[] => {
        checkList(list, `solveCentrally: ${name}`, ...rows);
        return Array.from(list, (value, user) => numberIn(value, `solveCentrally: ${name}[${user}]`, 0, most));
      };
      if (errors) checkList(errors, 'solveCentrally: errors', cells, 'station');
      if (last && !isList(last.users))
        refuse('solveCentrally: last.users is no list. Give the users that last.beams serve.');
      const solved = station.solveCentrally(checked, {
        backoffsDb: backoffsDb && byUser(backoffsDb, 'backoffsDb', 300),
        errors: errors && Array.from(errors, (list, at) => byUser(list, `errors[${at}]`, 1e100)),
        last: last && {
          beams: matrixIn(
            last.beams,
            'solveCentrally: last.beams',
            [cellOfGroup.length, 'group of the whole network'],
            antennas,
          ),
          users: Array.from(last.users, (user) => wholeIn(user, 'solveCentrally: last.users', 0, rows[0] - 1)),
        },
      });
      return copyOf(solved, 'solveCentrally');
    },
    transmit(beams, given) {
      // 0.2.0 took no options, so a stray argument must pass.
      const coding = isRecord(given) ? given : {};
      if (isList(given) && given.length === cellOfUser.length)
        refuse('transmit: the options are a list. Write transmit(beams, { codedDb }).');
      checkOptions('transmit', coding, ['codedDb']);
      const isOwn = (user: number): boolean => cellOfUser[user] === cell;
      const codedDb = userListsIn(station.network, 'transmit')(coding.codedDb, 'codedDb', isOwn, null, (value, name) =>
        value === null ? null : numberIn(value, name, -3000, 3000, ', or null to send the user nothing'),
      );
      station.transmit(beamsIn('transmit', beams), { codedDb });
    },
    send(to, message, given = {}) {
      peerIn('send', to);
      if (typeof message?.type !== 'string' || !message.type)
        refuse("send: the message has no type. Write it as in send(peer, { type: 'report', values: [1, 2] }).");
      if (/^(xstate\.|networkChanged$|\*$)/.test(message.type))
        refuse(`send: the type "${message.type}" is kept for other events. Choose another.`);
      const values = valuesIn(message.values === undefined ? [] : message.values, 'send');
      if (!isRecord(given) || typeof (given.reliable ?? true) !== 'boolean' || !isRecord(given.size ?? {}))
        refuse(
          `send: the options are ${shown(given)}. Write { reliable: false } or { size: { dualScalars: 4 } }, or leave them out.`,
        );
      checkOptions('send', given, ['reliable', 'size']);
      checkOptions('send: size', given.size ?? {}, SIZES.split(' '));
      for (const [name, size] of Object.entries(given.size ?? {}))
        wholeIn(size, `send: size.${name}`, 0, MOST_MESSAGE_VALUES);
      return copyOf(station.send(to, copyOf({ ...message, values }, 'send: message'), copyOf(given, 'send')), 'send');
    },
    record(name, values) {
      if (typeof name !== 'string' || name.length === 0 || name.length > MOST_NAME_CHARACTERS)
        refuse(
          `record: the name is ${shown(name)}. Give 1 to ${MOST_NAME_CHARACTERS} characters, as in record('budget', [1, 2]).`,
        );
      if (names.add(name).size > MOST_RECORD_NAMES)
        refuse(
          `record: "${name}" passes the limit of ${MOST_RECORD_NAMES} names. Record several numbers under one name.`,
        );
      station.record(name, finiteIn(values, 'record'));
    },
  };
  const counted = Object.entries(working).map(([name, method]) => [
    name,
    (...args: unknown[]): unknown => (count(), Reflect.apply(method as () => unknown, undefined, args)),
  ]);

  // The network is copied again only once a script has changed it, and the table of levels only if it is read.
  const copies = new WeakMap<object, unknown>();
  const copied = <Data extends object>(data: Data): Data => {
    if (!copies.has(data)) copies.set(data, copyOf(data, 'station'));
    return copies.get(data) as Data;
  };
  return Object.freeze({
    ...station,
    ...Object.fromEntries(counted),
    options,
    finishRound,
    peers: [...peers],
    step: { ...station.step },
    get ownUsers() {
      return copied(station.ownUsers);
    },
    get network() {
      return copied(station.network);
    },
    get interference() {
      return copied(station.interference);
    },
    get changes() {
      return station.changes;
    },
    channel: () => copyOf(station.channel(), 'channel'),
    channelError: (afterMs = 0) => station.channelError(numberIn(afterMs, 'channelError: the time', 0, 1e12)),
    gains: (beams) => station.gains(beamsIn('gains', beams)),
    // 0.2.0 took no argument, so a stray one that is no text must pass.
    measure: (from) =>
      station.measure(typeof from === 'string' ? choiceIn(from, 'measure: the source', ['all', 'strangers']) : 'all'),
    solveTimeMs: (problem = 'local') =>
      station.solveTimeMs(choiceIn(problem, 'solveTimeMs: the problem', ['local', 'central'])),
    quantize: (values, direction = 'nearest') =>
      station.quantize(valuesIn(values, 'quantize'), choiceIn(direction, 'quantize: the direction', DIRECTIONS)),
    recordSolve: (solved) => station.recordSolve(recordIn(solved, cellOfGroup.length)),
    recordLevels(peer, levels) {
      const users = indicesOf(cellOfUser, cell).length + indicesOf(cellOfUser, peerIn('recordLevels', peer)).length;
      checkList(levels, 'recordLevels: levels', users, 'user of the two cells');
      station.recordLevels(peer, finiteIn(levels, 'recordLevels'));
    },
    recordPrices(prices) {
      checkList(prices, 'recordPrices: prices', indicesOf(cellOfUser, cell).length, 'user of its cell');
      station.recordPrices(finiteIn(prices, 'recordPrices'));
    },
  } satisfies Station);
}

/** Checks a list over all users, if one is given. Entries that do not apply become `none`. */
const userListsIn =
  ({ isPresent }: Station['network'], method: string) =>
  <Entry>(
    given: unknown,
    name: string,
    applies: (user: number) => boolean,
    none: Entry,
    entryIn: (value: unknown, name: string) => Entry,
  ): Entry[] | undefined => {
    if (given === undefined || given === null) return undefined;
    checkList(given, `${method}: ${name}`, isPresent.length, 'user of the whole network');
    // A user who has left keeps its row and any sound entry, so that the solver's path does not change with the checks.
    return Array.from(given as unknown[], (value, user) => {
      const isKept = isPresent[user] || (typeof value === 'number' && value >= 0 && value < Infinity);
      return applies(user) && isKept ? entryIn(value, `${method}: ${name}[${user}]`) : none;
    });
  };

/** With what does not apply replaced by a value that has no effect. */
function termsIn(terms: SolveTerms, { cell, network }: Station): SolveTerms {
  if (!isRecord(terms as unknown))
    refuse(`solve: the terms are ${shown(terms)}. Write them as in solve({ tolerated }).`);
  checkOptions('solve', terms, TERMS.split(' '));
  const { proximal, powerWeight, search, steps, start, limits } = terms;
  const isOwn = (user: number): boolean => network.cellOfUser[user] === cell;
  const isOther = (user: number): boolean => !isOwn(user);
  const isServed = (user: number): boolean => isOwn(user) && terms.targetDb?.[user] !== null;
  const hasRow = (user: number): boolean => (isOwn(user) ? isServed(user) : (limits?.[user] ?? Infinity) < Infinity);
  const listIn = userListsIn(network, 'solve');
  const atLeast0 = (value: unknown, name: string): number => numberIn(value, name, 0, Infinity);
  if (proximal !== undefined) {
    if (!isRecord(proximal as unknown) || !proximal.softness || !proximal.restingDuals)
      refuse(`solve: proximal is ${shown(proximal)}. Give { softness, restingDuals }, each a list over all users.`);
    checkOptions('solve: proximal', proximal, ['softness', 'restingDuals', 'reserve']);
  }
  if (terms.shortfallPrices && (!start || proximal))
    refuse('solve: shortfallPrices go with start, the beams that the convex steps begin from, and not with proximal.');
  if (steps !== undefined && !terms.shortfallPrices)
    refuse('solve: steps counts convex steps. Give shortfallPrices and start too.');
  return {
    targetDb: listIn(terms.targetDb, 'targetDb', isOwn, 0, (value, name) =>
      value === null ? null : numberIn(value, name, -3000, 3000, ', or null to leave the user out'),
    ),
    tolerated: listIn(terms.tolerated, 'tolerated', isServed, 0, (value, name) =>
      typeof value === 'number' && value > -1 && value < Infinity
        ? value
        : refuse(`${name} is ${shown(value)}. Give a finite number above -1.`),
    ),
    limits: listIn(limits, 'limits', isOther, 1, (value, name) =>
      value === null || value === Infinity ? Infinity : Math.max(atLeast0(value, name), LOWEST_LEVEL),
    ),
    prices: listIn(terms.prices, 'prices', isOther, 0, atLeast0),
    shortfallPrices: listIn(terms.shortfallPrices, 'shortfallPrices', hasRow, 1, atLeast0),
    proximal: proximal && {
      softness: listIn(proximal.softness, 'proximal.softness', hasRow, 1, atLeast0)!,
      restingDuals: listIn(proximal.restingDuals, 'proximal.restingDuals', hasRow, 0, atLeast0)!,
      reserve: numberIn(proximal.reserve ?? 0, 'solve: proximal.reserve', 0, 0.9),
    },
    powerWeight: powerWeight === undefined ? undefined : numberIn(powerWeight, 'solve: powerWeight', 1e-100, 1e100),
    search: search === undefined ? undefined : choiceIn(search, 'solve: search', ['none', 'quick', 'full', 'follow']),
    steps: wholeIn(steps ?? 1, 'solve: steps', 1, MOST_CONVEX_STEPS),
    nulled: choiceIn(terms.nulled ?? false, 'solve: nulled', [true, false]),
    recorded: choiceIn(terms.recorded ?? true, 'solve: recorded', [true, false]),
  };
}

function recordIn(solved: SolveRecord, groupCount: number): SolveRecord {
  const status = choiceIn(solved?.status, 'recordSolve: the status', ['optimal', 'infeasible', 'numerical-failure']);
  const [groups, relaxedPowersW, ranks] = [solved.groups, solved.relaxedPowersW, solved.ranks].map((list) =>
    finiteIn(list, 'recordSolve'),
  );
  for (const group of groups) wholeIn(group, 'recordSolve: a group', 0, groupCount - 1);
  for (const list of [relaxedPowersW, ranks])
    checkList(list, 'recordSolve: a list', status === 'optimal' ? groups.length : 0, 'group of an optimum');
  return { status, groups, relaxedPowersW, ranks };
}

export function checkedStanding(standing: Partial<Standing>): Partial<Standing> {
  if (!isRecord(standing as unknown))
    refuse(`standing: it gave ${shown(standing)}. Give an object, such as { failure: null }.`);
  checkOptions('standing', standing, ['rounds', 'hitRoundLimit', 'failure', 'wait']);
  const { rounds = 0, hitRoundLimit = false, failure, wait } = standing;
  wholeIn(rounds, 'standing: rounds', 0, Number.MAX_SAFE_INTEGER);
  choiceIn(hitRoundLimit, 'standing: hitRoundLimit', [true, false]);
  if (failure) choiceIn(failure.code, 'standing: failure.code', FAILURE_CODES);
  if (wait) finiteIn((wait as { from: readonly number[] }).from, 'standing: wait.from');
  return Object.fromEntries(Object.entries(copyOf(standing, 'standing')).filter(([, value]) => value !== undefined));
}
