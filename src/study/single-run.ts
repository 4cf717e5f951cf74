// The library's calls on one run, which Python makes too.
import { checkOptions, InputError } from '../errors/input-error.js';
import { show } from '../errors/wording.js';
import { LONGEST_NS, NS_PER_MS } from '../kernel/duration.js';
import { toNestedArrays } from '../math/complex-matrix.js';
import { prepare } from '../scenario/files/load.js';
import type { Scenario, ScenarioInput } from '../scenario/scenario.js';
import { checkRealization } from '../scenario/settings.js';
import { checkPlugIns, type PlugIns } from '../simulation/plug-ins.js';
import type { Result } from '../simulation/result.js';
import { run, type RunOptions } from '../simulation/run.js';
import { trueChannelOf } from '../simulation/true-channel.js';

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
