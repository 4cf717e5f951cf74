import type { LinkOperator } from '../backhaul/link.js';
import { checkOptions, InputError } from '../errors/input-error.js';
import type { RandomStreams } from '../kernel/random.js';
import type { OwnChannel } from '../radio/own-channel.js';
import { checkingPackets, linkOperatorFrom, stepRuleFrom } from '../scenario/modules/plug-ins.js';
import { modulesOf, type Scenario } from '../scenario/scenario.js';
import type { Settings } from '../scenario/settings.js';
import type { StepRule } from '../station/station.js';
import type { Result } from './result.js';

/** A caller's own code and data, which the scenario does not record. */
export interface PlugIns {
  /** Replaces `protocol.step`. */
  stepRule?: StepRule;
  /** Applied to the packets of every link, ahead of the models of `backhaul`. */
  linkOperator?: LinkOperator;
  /** Replaces the scenario's channel: arrays if `channel.doppler` is 0, and else a function of time. */
  channel?: OwnChannel;
}

const PLUG_INS = ['stepRule', 'linkOperator', 'channel'] as const;
const OPTIONS = ['realization', 'events', 'inspect', 'onProgress', ...PLUG_INS];

/** The names of those given. Throws at what would else be ignored in silence, or fail far from its cause. */
export function checkPlugIns(
  options: PlugIns & { events?: unknown; inspect?: unknown; onProgress?: unknown },
): (keyof PlugIns)[] {
  checkOptions('simulate', options, OPTIONS);
  if (typeof options.events === 'function')
    throw new InputError('simulate: events: cannot be a function. Give { next: yourFunction }, or an RxJS Subject.');
  if (options.onProgress !== undefined && typeof options.onProgress !== 'function')
    throw new InputError(
      'simulate: onProgress: must be a function. Give one such as ({ rounds }) => console.log(rounds).',
    );
  const inspect = options.inspect ?? null;
  if (inspect !== null && typeof ((inspect as { next?: unknown }).next ?? inspect) !== 'function')
    throw new InputError(
      "simulate: inspect: is neither a function nor an observer. Give one, such as an inspector's inspect.",
    );
  const given = PLUG_INS.filter((key) => (options[key] ?? null) !== null);
  const wrong = given.find((key) => key !== 'channel' && typeof options[key] !== 'function');
  if (wrong) throw new InputError(`simulate: ${wrong}: is not a function. docs/commands.md describes it.`);
  return given;
}

/** What replaces the built-in step and links in one run. */
export interface Replacements {
  stepRule: StepRule | undefined;
  linkOperator: LinkOperator | undefined;
}

/** The caller's plug-ins, or else those of the scenario's modules, evaluated afresh. */
export function replacementsOf({ modules }: Settings, given: PlugIns, streams: RandomStreams): Replacements {
  return {
    stepRule: given.stepRule ?? (modules.step && stepRuleFrom(modules.step, streams)),
    linkOperator: given.linkOperator
      ? checked(given.linkOperator)
      : modules.operator && linkOperatorFrom(modules.operator, streams),
  };
}

const checked =
  (operatorOf: LinkOperator): LinkOperator =>
  (link) =>
  (packets) =>
    packets.pipe(operatorOf(link), checkingPackets('simulate: linkOperator:'));

/** The Result's record of the modules that no plug-in replaced. */
export function recordOfModules(scenario: Scenario, settings: Settings, given: PlugIns): Pick<Result, 'modules'> {
  if (Object.keys(settings.modules).length === 0) return {};
  const replaced = { scheme: undefined, step: given.stepRule, operator: given.linkOperator, channel: given.channel };
  const modules = modulesOf(scenario)
    .filter(({ role }) => !replaced[role])
    .map(({ role, key, path }) => {
      const { sha256, imports } = settings.modules[role]!;
      return { key, path, sha256, imports };
    });
  return modules.length > 0 ? { modules } : {};
}
