import { pointsOf } from '../../src/study/sweep/plan.js';
import { Tally } from '../../src/study/sweep/statistics.js';
import { packUsers } from '../../src/study/sweep/users.js';

/** A sweep whose runs have the scalars, and the `users`, that `resultOf(values, realization)` gives. */
export function sourceOf(vary, resultOf, realizations = 2) {
  const sweep = { vary, realizations, plots: [] };
  const runsAt = ({ values }) =>
    Array.from({ length: realizations }, (_, realization) => {
      const { users, ...scalars } = resultOf(values, realization);
      return {
        realization,
        scalars: { feasible: true, outcome: 'completed', ...scalars },
        users: users && packUsers(users),
      };
    });
  const points = pointsOf({ sweep }).map((point) => {
    const tally = new Tally();
    runsAt(point).forEach((run) => tally.add(run));
    return { ...tally.summaryAt(point), objective: 'power', isFading: false };
  });
  return { sweep, points, runsAt };
}

/** The same sweep, with another `objective` or `isFading` at every point. */
export const aimedAt = (source, aim) => ({ ...source, points: source.points.map((point) => ({ ...point, ...aim })) });
