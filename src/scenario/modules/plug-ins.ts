// A module's default export as a step rule, a link operator or a channel. Each call evaluates the module afresh, and
// whatever then goes wrong in its code is a ModuleError.
import { catchError, isObservable, type SchedulerLike, tap } from 'rxjs';
import type { LinkOperator } from '../../backhaul/link.js';
import { InputError } from '../../errors/input-error.js';
import { ModuleError, type UserModule } from '../../errors/user-module.js';
import { show } from '../../errors/wording.js';
import type { ChannelAt } from '../../radio/fading.js';
import type { Network } from '../../radio/network.js';
import { type ChannelArrays, ownChannelAt } from '../../radio/own-channel.js';
import type { StepRule } from '../../station/station.js';

const STEP_RULE = 'export default () => ({ next: ({ level, lambda, mu }) => level - 0.03 * (lambda - mu) })';
const LINK_OPERATOR = 'export default ({ scheduler }) => delay(1e6, scheduler)';
const CHANNEL = 'export default { re, im }, or under fading (atNs) => ({ re, im })';

export function stepRuleFrom(module: UserModule): StepRule {
  const rule = defaultExport<StepRule>(module, ['function'], STEP_RULE);
  return () => {
    const stepper = blaming(module, rule);
    if (typeof stepper?.next !== 'function') throw misshapen(module, 'gives no object with a next', STEP_RULE);
    return {
      next(input) {
        const level = blaming(module, () => stepper.next(input));
        if (typeof level === 'number' && !Number.isNaN(level)) return level;
        const problem = `next gave ${level === undefined ? 'nothing' : show(level)} for ${JSON.stringify(input)}`;
        throw new ModuleError(module.placeOfName('next'), `${problem}. Return the next level, as a number.`);
      },
      retreat: () => blaming(module, () => stepper.retreat?.()),
    };
  };
}

export function linkOperatorFrom(module: UserModule): LinkOperator {
  const operatorOf = defaultExport<LinkOperator>(module, ['function'], LINK_OPERATOR);
  return (link) => (packets) => {
    const passed = blaming(module, () => {
      const operator = operatorOf({ ...link, scheduler: blamingScheduler(module, link.scheduler) });
      return typeof operator === 'function' ? operator(packets) : undefined;
    });
    if (!isObservable(passed)) throw misshapen(module, 'gives no RxJS operator', LINK_OPERATOR);
    return passed.pipe(
      tap((packet) => {
        if (typeof packet?.id !== 'number')
          throw new InputError(`the operator gave ${show(packet ?? null)}. Pass on the packets that it gets.`);
      }),
      catchError((error) => {
        throw ModuleError.from(error, module);
      }),
    );
  };
}

export function channelFrom(module: UserModule, network: Network, dopplerHz: number, realization: number): ChannelAt {
  type Exported = ChannelArrays | ((atNs: number, run: { realization: number }) => ChannelArrays);
  const own = defaultExport<Exported>(module, ['function', 'object'], CHANNEL);
  const channel = typeof own === 'function' ? (atNs: number) => own(atNs, { realization }) : own;
  const channelAt = blaming(module, () => ownChannelAt(channel, network, dopplerHz, 'channel'));
  return (atNs) => blaming(module, () => channelAt(atNs));
}

function defaultExport<Value>(module: UserModule, types: string[], example: string): Value {
  const value = module.evaluate().default ?? undefined;
  if (types.includes(typeof value)) return value as Value;
  throw misshapen(module, value === undefined ? 'is missing' : `cannot be ${show(value)}`, example);
}

function misshapen(module: UserModule, fault: string, example: string): ModuleError {
  return new ModuleError(module.placeOf(null), `the default export ${fault}. Write one such as: ${example}.`);
}

function blaming<Value>(module: UserModule, call: () => Value): Value {
  try {
    return call();
  } catch (error) {
    throw ModuleError.from(error, module);
  }
}

function blamingScheduler(module: UserModule, scheduler: SchedulerLike): SchedulerLike {
  const schedule = (work: (state: unknown) => void, delayNs = 0, state?: unknown): unknown =>
    scheduler.schedule(
      function (current) {
        blaming(module, () => work.call(this, current));
      },
      delayNs,
      state,
    );
  return { now: () => scheduler.now(), schedule } as SchedulerLike;
}
