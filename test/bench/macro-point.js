// One network of the macro table. It has a process to itself, so that the first run is cold and the peak memory its own.
import { join } from 'node:path';
import { loadScenario, simulate } from '../../dist/index.js';
import { CentralSolver } from '../../dist/beamforming/central.js';
import { peakMiB, processorMs } from './timing.js';

const set = [...process.argv.slice(2), 'stop.tolerance=0', 'measure.bound=false'];
const load = (...more) =>
  loadScenario(join(import.meta.dirname, '../../scenarios/macro.yaml'), { set: [...set, ...more] });

const scenario = load();
let result;
const [coldMs, warmMs] = [0, 1].map(() => processorMs(() => (result = simulate(scenario))));
if (!result.feasible || result.rounds !== scenario.stop.rounds)
  throw new Error(`The run did not serve every user in exactly ${scenario.stop.rounds} rounds: ${result.reason}`);
const runs = { coldMs, warmMs, peakMiB: peakMiB() };

// Of a run with a bound, only the relaxation is timed.
let relaxationMs = 0;
const { relax } = CentralSolver.prototype;
CentralSolver.prototype.relax = function (channel) {
  let solution;
  relaxationMs += processorMs(() => (solution = relax.call(this, channel)));
  return solution;
};
const { lowerBoundW } = simulate(load('measure.bound=true', 'stop.rounds=1'));
if (lowerBoundW === null) throw new Error('The relaxation has no optimum.');
console.log(JSON.stringify({ ...runs, relaxationMs, gap: result.sumPowerW / lowerBoundW - 1 }));
