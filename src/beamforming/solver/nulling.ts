import { selectRows } from '../../math/complex-matrix.js';
import { indicesOf, range } from '../../math/lists.js';
import { projectOff } from '../../math/null-space.js';
import { type Problem, UNSERVED } from '../problem.js';

/**
 * The problem whose optimum causes no interference at the unserved rows. It keeps the served rows, in order, with
 * their channels projected onto the null space of the others. With no room they are zero, and it is infeasible.
 */
export function nulledProblem({ channels, transmitterOfGroup, groupOfRow, targets }: Problem): Problem {
  const unserved = indicesOf(groupOfRow, UNSERVED);
  const served = range(groupOfRow.length).filter((row) => groupOfRow[row] !== UNSERVED);

  return {
    channels: channels.map((channel) => projectOff(selectRows(channel, served), selectRows(channel, unserved))),
    transmitterOfGroup,
    groupOfRow: served.map((row) => groupOfRow[row]),
    targets: served.map((row) => targets[row]),
  };
}
