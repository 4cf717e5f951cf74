import { checkOptions } from './errors/input-error.js';
import { prepare } from './scenario/files/load.js';
import type { Scenario, ScenarioInput } from './scenario/scenario.js';
import type { Result } from './simulation/result.js';
import type { RunOptions } from './simulation/run.js';
import type { StressFailure, StressOptions } from './study/stress/search.js';
import type { SweepOptions, SweepResult } from './study/sweep/sweep.js';

export type { LinkOperator } from './backhaul/link.js';
export type { StepInput, Stepper, StepRule } from './station/station.js';
export { loadScenario, parseScenario } from './scenario/files/load.js';
export { InputError } from './errors/input-error.js';
export type { RunEvent } from './simulation/events.js';
export type { OwnChannel } from './radio/own-channel.js';
export {
  type ObjectiveInput,
  type ObjectiveOutput,
  solve,
  type SolveInput,
  type SolveOutput,
} from './beamforming/solve.js';
export { channelOf, simulate } from './study/single-run.js';
export type { PointSummary } from './study/sweep/statistics.js';
export type { Result, RunOptions, Scenario, ScenarioInput, StressOptions, SweepOptions, SweepResult };

/**
 * Runs every point of a scenario's `sweep` on every realization, and writes the tables and the report. Called again,
 * it resumes.
 *
 * @example
 * const { points } = await sweep(loadScenario('study.yaml'), { out: 'results/study' });
 * for (const { values, numbers } of points) console.log(values, numbers.sumPowerW.mean);
 */
export async function sweep(input: Scenario | ScenarioInput, options: SweepOptions = {}): Promise<SweepResult> {
  checkOptions('sweep', options, ['out', 'workers', 'shard', 'queue', 'signal', 'onProgress', 'onNote']);
  const { runSweep } = await import('./study/sweep/sweep.js');
  const { writeSweepReport } = await import('./report/sweep/sweep-report.js');
  return writeSweepReport(await runSweep(prepare(input).scenario, options));
}

export interface StressResult {
  /** How many schedules were run, the failing one included; 0 if the scenario fails without any. */
  runs: number;
  /** Null if every run ended and met `expect`. */
  failure: StressFailure | null;
  /** With `exhaustive`: how many ways there are of dropping 0, 1, 2, … packets, as far as the search went. */
  ways?: number[];
}

/**
 * Searches schedules of faults for one under which the scenario stalls, misses its `expect` or meets an error
 * in a module, and shrinks it. It writes no file.
 *
 * @example
 * const { failure } = await stress(loadScenario('promise.yaml'), { runs: 50 });
 * if (failure) console.log(failure.faults, failure.problems);
 */
export async function stress(input: Scenario | ScenarioInput, options: StressOptions = {}): Promise<StressResult> {
  checkOptions('stress', options, ['runs', 'realizations', 'exhaustive', 'skip', 'workers', 'onProgress']);
  const { search } = await import('./study/stress/search.js');
  const { runs, failure, ways } = await search(prepare(input).scenario, options);
  return { runs, failure, ...(ways && { ways }) };
}
