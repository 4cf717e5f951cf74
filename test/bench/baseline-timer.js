// The process that times one case on one build. Each message asks for passes over some realizations, for at least so long.
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { CASES } from './baseline-cases.js';
import { meanMs, peakMiB } from './timing.js';

const [root, index, mode] = process.argv.slice(2);
const load = (path) => import(pathToFileURL(join(root, 'dist', path)));
const { Relaxation } = await load('beamforming/solver/relaxation.js');
const answerOf = CASES[index].setUp({ api: await load('index.js'), Relaxation, tiny: mode === 'tiny' });

process.on('message', ({ realizations, leastMs }) => {
  let answers;
  const passMs = meanMs(() => (answers = realizations.map((realization) => answerOf(realization))), leastMs);
  process.send({ ms: passMs / realizations.length, answers, peakMiB: peakMiB() });
});
