import { expect, test } from 'vitest';
import { OVERLOADED, playFeasible } from '../support/overloaded.js';
import { gapsOf, quantile } from '../support/runs.js';

const COUNT = 40;

test.each(OVERLOADED)(
  'admm serves nine in ten feasible networks of size %j at %d dB',
  (size, targetDb) => {
    const results = playFeasible(size, targetDb, COUNT);
    const served = results.filter(({ feasible }) => feasible).length;
    const gap = quantile(gapsOf(results), 0.5);
    const rounds = [0.5, 0.9].map((share) =>
      quantile(
        results.map(({ rounds }) => rounds),
        share,
      ),
    );
    console.log(
      `{${size}}: ${served} of ${COUNT} feasible, median gap ${(100 * gap).toFixed(2)} %, rounds ${rounds.join(' / ')}`,
    );

    expect(served).toBeGreaterThanOrEqual(0.9 * COUNT);
    expect(gap).toBeLessThanOrEqual(0.01);
    for (const { outcome, feasible, reason } of results) {
      if (outcome === 'completed') expect(feasible).toBe(true);
      if (!feasible) expect(reason).toMatch(/no agreement|no beamformers/);
    }
  },
  120_000,
);
