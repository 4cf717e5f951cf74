// `fixed`, `nulling`, `orthogonal` and `uncoordinated`: one solve, and not a word to anyone.
import { assign, setup } from 'xstate';
import { type Problem, UNSERVED } from '../beamforming/problem.js';
import { nulledProblem } from '../beamforming/solver/nulling.js';
import { pow } from '../kernel/pow.js';
import { selectRows } from '../math/complex-matrix.js';
import type { HostedStation, Protocol, Scheme } from '../station/scheme.js';
import { type BeamSolution, failureOf, noiseOnlyBounds, Subproblem } from '../station/subproblem.js';
import { boundsAt, pairsOf } from './levels/pair.js';
import { hosted, transmit } from './parts.js';

interface Context {
  station: HostedStation;
  subproblem: Subproblem;
  /** Null where every row is a user of its own who meets noise alone. */
  bounds: Float64Array | null;
  solution: BeamSolution | null;
}

const independentChart = setup({
  types: { context: {} as Context, input: {} as Omit<Context, 'solution'> },
  delays: { solveTime: ({ context }) => context.station.solveTimeMs() },
  actions: {
    solve: assign(({ context: { subproblem, bounds } }) => ({
      solution: subproblem.solve(bounds ?? noiseOnlyBounds(subproblem.problem), 'full'),
    })),
    transmit: ({ context }) => transmit(context),
  },
}).createMachine({
  id: 'independent',
  context: ({ input }) => ({ ...input, solution: null }),
  on: { networkChanged: '.solving' },
  initial: 'down',
  states: {
    down: { on: { start: 'solving' } },
    solving: { entry: 'solve', after: { solveTime: { actions: 'transmit', target: 'done' } } },
    done: {},
  },
});

function solvingOnce(station: HostedStation, subproblem: Subproblem, bounds: Context['bounds']): Protocol {
  return {
    chart: hosted(independentChart),
    input: { station, subproblem, bounds },
    standing: ({ context }) => ({
      rounds: 0,
      hitRoundLimit: false,
      failure: failureOf(context.solution, 'its subproblem'),
      wait: null,
    }),
  };
}

/** A scheme in which the station serves its users as if there were no others, on a problem of its own. */
const alone = (reshape: (problem: Problem, cells: number) => Problem): Scheme => ({
  isOneShot: true,
  protocolAt: (station) =>
    solvingOnce(station, new Subproblem(station, (problem) => reshape(problem, station.network.cells)), null),
});

export const fixed: Scheme = {
  isOneShot: true,
  protocolAt: (station) => solvingOnce(station, new Subproblem(station), boundsAt(station, pairsOf(station))),
};

export const nulling = alone(nulledProblem);

export const orthogonal: Scheme = { ...alone(ownSlotProblem), access: 'time-shared' };

export const uncoordinated: Scheme = {
  ...alone(ownUsersProblem),
  shortfall: "By design, each station ignores the others' interference. To serve every user, try scheme: pricing.",
};

/** A station alone in one of `slots` time slots, where the same rate takes a higher SINR. */
function ownSlotProblem(problem: Problem, slots: number): Problem {
  const own = ownUsersProblem(problem);
  return { ...own, targets: own.targets.map((target) => pow(1 + target, slots) - 1) };
}

function ownUsersProblem(problem: Problem): Problem {
  const served = problem.groupOfRow.flatMap((group, row) => (group === UNSERVED ? [] : [row]));
  return {
    channels: [selectRows(problem.channels[0], served)],
    transmitterOfGroup: problem.transmitterOfGroup,
    groupOfRow: served.map((row) => problem.groupOfRow[row]),
    targets: served.map((row) => problem.targets[row]),
  };
}
