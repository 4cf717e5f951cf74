// `fixed`, `nulling`, `orthogonal` and `uncoordinated`: one solve, and not a word to anyone.
import { setup } from 'xstate';
import { pow } from '../kernel/pow.js';
import { fromDb, toDb } from '../radio/network.js';
import type { SchemeExports, Traits } from '../station/scheme.js';
import type { Solved, SolveTerms, Station } from '../station/station.js';
import { pairsOf, termsAt } from './levels/pair.js';
import { failureIn, named, solveTime, publish } from './parts.js';

interface Context {
  station: Station;
  /** Gives them for the network as it is now. */
  terms(): SolveTerms;
  solved: Solved | null;
}

function solve(context: Context): void {
  context.solved = context.station.solve({ ...context.terms(), powerWeight: 1, search: 'full', recorded: false });
}

function solvingOnce(termsOf: (station: Station) => Context['terms'], traits: Traits): SchemeExports {
  const chart = setup({
    types: { context: {} as Context, input: {} as Station },
    delays: named({ solveTime }),
    actions: named({ solve, publish }),
  }).createMachine({
    id: 'independent',
    context: ({ input: station }) => ({ station, terms: termsOf(station), solved: null }),
    initial: 'down',
    states: {
      down: { on: { start: 'solving' } },
      solving: { tags: 'computing', entry: 'solve', after: { solveTime: { actions: 'publish', target: 'done' } } },
      done: {},
    },
    on: { networkChanged: '.solving' },
  });
  const standing: Traits['standing'] = ({ context }) => ({ failure: failureIn(context.solved, 'its subproblem') });
  return {
    default: chart,
    traits: { keys: [], isOneShot: true, sendsNothing: true, endsItself: true, standing, ...traits },
  };
}

function atFixedLevels(station: Station): Context['terms'] {
  const pairs = pairsOf(station);
  return () => termsAt(station, pairs);
}

/** A station is alone in its time slot, where the same rate takes a higher SINR. */
const inOwnSlot = ({ network }: Station): SolveTerms => ({
  targetDb: network.targetDb.map((targetDb) => toDb(pow(1 + fromDb(targetDb), network.cells) - 1)),
});

export const fixed = solvingOnce(atFixedLevels, { keys: ['interference'] });
export const nulling = solvingOnce(() => () => ({ nulled: true }), {});
export const orthogonal = solvingOnce((station) => () => inOwnSlot(station), { access: 'time-shared' });
export const uncoordinated = solvingOnce(() => () => ({}), {
  advice: {
    shortfall: "By design, each station ignores the others' interference. To serve every user, try scheme: pricing.",
  },
});
