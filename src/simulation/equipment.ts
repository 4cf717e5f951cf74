// Makes the `Station`: it wires each member to the run's channel, air, backhaul and clock.
import type { CentralSolver } from '../beamforming/central.js';
import { OVERFLOWED, type Reference } from '../beamforming/objectives/reference.js';
import { groupPowersOf } from '../beamforming/power-limit.js';
import type { Beams } from '../beamforming/problem.js';
import { NS_PER_MS } from '../kernel/duration.js';
import type { Random, RandomStreams } from '../kernel/random.js';
import { type ComplexMatrix, fromNestedArrays, type NestedComplex, toNestedArrays } from '../math/complex-matrix.js';
import { indicesOf, mapFloats, range, zeroList } from '../math/lists.js';
import { type Access, interferersOf } from '../radio/access.js';
import type { Knowledge } from '../radio/estimate.js';
import type { ChannelAt } from '../radio/fading.js';
import { type Network, type OnAir, toDb } from '../radio/network.js';
import type { Reception } from '../radio/reception.js';
import type { Envelope } from '../station/host.js';
import { type Answer, LocalSolver } from '../station/local-solver.js';
import { quantize } from '../math/quantizer.js';
import type { ProtocolSettings, SolveRecord, Station } from '../station/station.js';
import type { Emit } from './events.js';

/** The network as the stations see it, with the margin added to the targets, and its solver. */
export interface Aim {
  network: Network;
  central: CentralSolver;
  reference: Reference;
}

/** What all the stations of a run share. */
export interface SharedByStations {
  settings: ProtocolSettings & Pick<Station, 'options' | 'stepRule'>;
  clock: { readonly nowNs: number };
  channelAt: ChannelAt;
  knowledge: Knowledge;
  reception: Reception;
  access: Access;
  streams: RandomStreams;
  emit: Emit;
  send(from: number, to: number, envelope: Envelope): void;
}

/** What changes in a run. */
interface RunState {
  readonly aim: Aim;
  readonly changes: number;
  reported(): { atNs: number; onAir: OnAir };
  transmit(cell: number, beams: Beams, codedDb: ArrayLike<number | null> | null): void;
  solveTimeNs(cell: number, problem: 'local' | 'central'): number;
}

type OfOneStation = Pick<
  Station,
  'cell' | 'peers' | 'restarts' | 'waitForMs' | 'periodMs' | 'finishRound' | 'hasRoundsLeft'
> & {
  random: Random;
};

/** The members that a script can change. */
export function changeable(
  { aim: { network }, changes }: RunState,
  cell: number,
): Pick<Station, 'network' | 'ownUsers' | 'changes'> {
  return { network, changes, ownUsers: indicesOf(network.cellOfUser, cell).filter((user) => network.isPresent[user]) };
}

export function equip(world: SharedByStations, state: RunState, own: OfOneStation): Station {
  const { settings, clock, channelAt, knowledge, reception, emit } = world;
  const { cell, peers } = own;
  const { cellOfUser } = state.aim.network;
  const channel = (): ComplexMatrix => knowledge.channelAt(clock.nowNs)[cell];
  const others = interferersOf(world.access, cell);
  const sources = { all: others, strangers: others.filter((other) => !peers.includes(other)) };
  const rounded: Station['quantize'] = (values, direction) =>
    mapFloats(values as number[], (value) => quantize(value, settings.roundingStep, direction));
  const recordSolve = ({ status, groups, relaxedPowersW, ranks }: SolveRecord): void =>
    emit({ atNs: clock.nowNs, type: 'solve', station: cell, status, groups, relaxedPowersW, ranks });

  const members: Omit<
    Station,
    keyof OfOneStation | keyof SharedByStations['settings'] | keyof ReturnType<typeof changeable>
  > = {
    slots: world.access.slots,
    memory: {},
    channel: () => nestedOf(channel()),
    channelError: (afterMs = 0) => knowledge.errorsAt(clock.nowNs, cell, afterMs * NS_PER_MS),
    gains: (beams) => solver.gains(beams),
    measure(from = 'all') {
      const { ownUsers, network } = station;
      const byUser = zeroList(cellOfUser.length);
      if (sources[from].length === 0) return byUser;
      const { atNs, onAir } = state.reported();
      const heard = reception.interference(ownUsers, sources[from], network, channelAt(atNs), onAir);
      ownUsers.forEach((user, at) => (byUser[user] = heard[at]));
      return byUser;
    },
    measureSinr() {
      const { ownUsers, network } = station;
      const byUser = new Array<number | null>(cellOfUser.length).fill(null);
      const { atNs, onAir } = state.reported();
      if (!onAir[cell]) return byUser;
      const ratios = reception.sinrsOf(ownUsers, network, channelAt(atNs), onAir, world.access);
      ownUsers.forEach((user, at) => (byUser[user] = toDb(ratios[at])));
      return byUser;
    },
    solve(terms = {}) {
      const solved = solver.solve(terms);
      if (terms.recorded ?? true) recordSolve(solved);
      return solved;
    },
    recover: (solved) => (solved as Answer).recover(),
    candidates: (solved, count) => (solved as Answer).candidates(count),
    solveCentrally(channels, { last, ...allowances } = {}) {
      if (settings.objective !== 'power') {
        const terms = { ...allowances, last: last && { beams: fromNestedArrays(last.beams), users: last.users } };
        const plan = state.aim.reference.plan(settings.objective, channels.map(matrixOf), terms);
        const unrelaxed = { groups: [], relaxedPowersW: [], ranks: [] };
        if (plan)
          return { ...unrelaxed, status: 'optimal', beams: nestedOf(plan.beams), sinrDb: plan.sinrsDb, failure: null };
        const failure = { code: 'numerical-failure', reason: OVERFLOWED } as const;
        return { ...unrelaxed, status: failure.code, beams: null, failure };
      }
      const { relaxed, beams, failure } = state.aim.central.solve(channels.map(matrixOf));
      const optimum = relaxed.status === 'optimal' ? relaxed : null;
      return {
        status: relaxed.status,
        groups: range(station.network.cellOfGroup.length),
        relaxedPowersW: optimum ? groupPowersOf(optimum) : [],
        ranks: optimum?.covariances.map(({ rank }) => rank) ?? [],
        beams: beams && nestedOf(beams),
        failure,
      };
    },
    solveTimeMs: (problem = 'local') => state.solveTimeNs(cell, problem) / NS_PER_MS,
    transmit: (beams, options) => state.transmit(cell, fromNestedArrays(beams), options?.codedDb ?? null),
    send(to, given, { reliable = true, size } = {}) {
      // A spread would be several times as slow, as messages come in many shapes.
      const message = Object.assign({}, given, { from: cell, values: rounded(given.values ?? []) });
      world.send(cell, to, { size: size ?? { otherScalars: message.values.length }, reliable, message });
      return message;
    },
    quantize: rounded,
    nowMs: () => clock.nowNs / NS_PER_MS,
    record: (name, values) =>
      emit({ atNs: clock.nowNs, type: 'record', station: cell, name, values: Array.from(values) }),
    recordSolve,
    recordLevels: (peer, levels) => emit({ atNs: clock.nowNs, type: 'levels', station: cell, peer, levels }),
    recordPrices: (prices) => emit({ atNs: clock.nowNs, type: 'prices', station: cell, prices }),
  };
  const station: Station = Object.assign({}, settings, own, changeable(state, cell), members);
  const solver = new LocalSolver(station, channel, world.streams('candidates', cell));
  return station;
}

// A matrix and its lists stand for each other, so that stations which hold the same channels share one central solve.
const matrices = new WeakMap<NestedComplex, ComplexMatrix>();
const lists = new WeakMap<ComplexMatrix, NestedComplex>();

function nestedOf(matrix: ComplexMatrix): NestedComplex {
  if (!lists.has(matrix)) matrices.set(lists.set(matrix, toNestedArrays(matrix)).get(matrix)!, matrix);
  return lists.get(matrix)!;
}

function matrixOf(nested: NestedComplex): ComplexMatrix {
  if (!matrices.has(nested)) matrices.set(nested, fromNestedArrays(nested));
  return matrices.get(nested)!;
}
