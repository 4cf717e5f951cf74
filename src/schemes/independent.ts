// `fixed`, `nulling`, `orthogonal` and `uncoordinated`: one solve, and not a word to anyone.
// Under an objective other than `power`, the last two are `elastic` without its messages.
import { type AnyStateMachine, createMachine, setup } from 'xstate';
import type { SchemeExports, Traits } from '../station/scheme.js';
import type { Solved, SolveTerms, Station } from '../station/station.js';
import * as elastic from './elastic.js';
import type { Elastic } from './elastic/beams.js';
import { inSlotDb, withinSlot } from './in-slot.js';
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

const inOwnSlot = (station: Station): SolveTerms => ({
  targetDb: station.network.targetDb.map((targetDb) => inSlotDb(station, targetDb)),
});

/** With the same power limit, measurements and link adaptation, so that a comparison shows what the messages are worth. */
function elasticAlone(access: Traits['access']): SchemeExports {
  const { config, implementations } = elastic.default as AnyStateMachine;
  const context = ({ input }: { input: Elastic }): object => elastic.contextOf(withinSlot(input));
  const cure = (): string => 'To have the stations spare each other, try scheme: elastic.';
  return {
    default: createMachine({ ...config, context }, implementations as object),
    options: elastic.options,
    traits: {
      ...elastic.traits,
      ...{ access, keys: [], sendsNothing: true, hasNoPeers: true, refusal: () => null, advice: { cure } },
    },
  };
}

export const fixed = solvingOnce(atFixedLevels, { keys: ['interference'] });
export const nulling = solvingOnce(() => () => ({ nulled: true }), {});
export const orthogonal: SchemeExports = {
  ...solvingOnce((station) => () => inOwnSlot(station), {
    access: 'time-shared',
    advice: {
      cure: ({ reuse, interference }) =>
        reuse < interference.length
          ? "Stations that share a slot ignore each other's interference. Raise protocol.margin or protocol.reuse."
          : undefined,
    },
  }),
  beyondPower: elasticAlone('time-shared'),
};
export const uncoordinated: SchemeExports = {
  ...solvingOnce(() => () => ({}), {
    advice: {
      shortfall: "By design, each station ignores the others' interference. To serve every user, try scheme: pricing.",
    },
  }),
  beyondPower: elasticAlone('simultaneous'),
};
