import { type ComplexMatrix, selectRows } from '../../math/complex-matrix.js';
import { indicesOf, range } from '../../math/lists.js';
import { Basis } from '../../math/orthogonal.js';
import { type Problem, UNSERVED } from '../problem.js';

/**
 * The problem whose optimum causes no interference at the unserved rows. It keeps the served rows, in order, with
 * their channels projected onto the null space of the others. With no room they are zero, and it is infeasible.
 */
export function nulledProblem({ channels, transmitterOfGroup, groupOfRow, targets }: Problem): Problem {
  const unserved = indicesOf(groupOfRow, UNSERVED);
  const served = range(groupOfRow.length).filter((row) => groupOfRow[row] !== UNSERVED);

  function project(channel: ComplexMatrix): ComplexMatrix {
    const forbidden = new Basis(unserved.length, channel.columns);
    for (const row of unserved) forbidden.include(channel, row);
    const projected = selectRows(channel, served);
    for (let row = 0; row < projected.rows; row++) forbidden.removeFrom(projected, row);
    return projected;
  }

  return {
    channels: channels.map(project),
    transmitterOfGroup,
    groupOfRow: served.map((row) => groupOfRow[row]),
    targets: served.map((row) => targets[row]),
  };
}
