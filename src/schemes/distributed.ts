// `distributed`: the paper's Algorithm 2. levels/chart.ts is the chart, and levels/subgradient.ts its formulas.
import type { Traits } from '../station/scheme.js';
import * as guarded from './guarded/distributed.js';
import { levelsChart, standing } from './levels/chart.js';
import { ranges, type Stepping } from './levels/steps.js';
import { advice, Subgradient } from './levels/subgradient.js';

export { options } from './levels/steps.js';

export default levelsChart('distributed', (station: Stepping) => new Subgradient(station));

export const traits: Traits = {
  keys: ['coordination', 'interference', 'step'],
  ranges,
  endsItself: true,
  hasPlainMessages: true,
  guardedChart: guarded.chart,
  standing: (snapshot) => ('guard' in snapshot.context ? guarded.standing : standing)(snapshot),
  advice,
  refusal: ({ coordination, recovery }) =>
    coordination === 'guarded' && recovery === 'joint'
      ? {
          key: 'recovery',
          problem:
            'joint cannot go with coordination: guarded, since it moves the levels unguarded. ' +
            'Write polished or randomization, or coordination: barrier.',
        }
      : null,
};
