import { checkOptions, InputError } from './errors/input-error.js';
import { show } from './errors/wording.js';
import { LONGEST_NS, NS_PER_MS } from './kernel/duration.js';
import { toNestedArrays } from './math/complex-matrix.js';
import { prepare } from './scenario/files/load.js';
import type { Scenario, ScenarioInput } from './scenario/scenario.js';
import { checkRealization } from './scenario/settings.js';
import { checkPlugIns, type PlugIns } from './simulation/plug-ins.js';
import type { Result } from './simulation/result.js';
import { run, type RunOptions } from './simulation/run.js';
import { trueChannelOf } from './simulation/true-channel.js';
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
export type { PointSummary } from './study/sweep/statistics.js';
export type { Result, RunOptions, Scenario, ScenarioInput, StressOptions, SweepOptions, SweepResult };

/**
 * Runs a scenario once and returns what the users got, and when. If the options bring a step rule, a link
 * operator or a channel, `plugIns` names them: such a result cannot be repeated from its scenario alone.
 *
 * @example
 * const result = simulate(loadScenario('lossy-backhaul.yaml'), { realization: 3 });
 * console.log(result.feasible, result.gap, result.finishedAtMs);
 */
export function simulate(
  input: Scenario | ScenarioInput,
  options: RunOptions = {},
): Result & { plugIns?: (keyof PlugIns)[] } {
  const { scenario, settings } = prepare(input);
  const plugIns = checkPlugIns(options);
  checkRealization(
    options.channel ? { ...settings, realizationLimit: undefined } : settings,
    options.realization ?? scenario.realization ?? 0,
  );
  const result = run(scenario, settings, options);
  return plugIns.length > 0 ? { ...result, plugIns } : result;
}

/**
 * The true channel of a run at one instant, by default its start. Each part is `[cell][user][antenna]` over all the
 * network's users, and a user receives `hᴴw`, as in `solve` and in `simulate`'s `channel`.
 *
 * @example
 * const { re, im } = channelOf(loadScenario('fading.yaml'), { realization: 3, atMs: 20 });
 */
export function channelOf(
  input: Scenario | ScenarioInput,
  options: { realization?: number; atMs?: number } = {},
): { re: number[][][]; im: number[][][] } {
  checkOptions('channelOf', options, ['realization', 'atMs']);
  const { scenario, settings } = prepare(input);
  const [realization, atMs] = [options.realization ?? scenario.realization ?? 0, options.atMs ?? 0];
  checkRealization(settings, realization);
  const snapshots = settings.channel.model === 'file' ? settings.channel.snapshots : undefined;
  const lastMs = (snapshots ? (snapshots.series[0].length - 1) * snapshots.intervalNs : LONGEST_NS) / NS_PER_MS;
  if (typeof atMs !== 'number' || !(atMs >= 0 && atMs <= lastMs))
    throw new InputError(
      `channelOf: atMs: cannot be ${show(atMs)}. Give a number of milliseconds from 0 to ${lastMs}${snapshots ? ', the last snapshot' : ''}.`,
    );
  const cells = trueChannelOf(settings, realization)(Math.round(atMs * NS_PER_MS)).map(toNestedArrays);
  return { re: cells.map(({ re }) => re), im: cells.map(({ im }) => im) };
}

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
