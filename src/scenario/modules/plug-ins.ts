// A module's default export as a step rule, a link operator or a channel. Each call evaluates the module afresh, and
// whatever then goes wrong in its code is a ModuleError.
import { catchError, isObservable, type MonoTypeOperatorFunction, type SchedulerLike, tap } from 'rxjs';
import type { LinkOperator } from '../../backhaul/link.js';
import type { Packet } from '../../backhaul/packet.js';
import { InputError } from '../../errors/input-error.js';
import { ModuleError, type UserModule } from '../../errors/user-module.js';
import { show } from '../../errors/wording.js';
import { Hash } from '../../kernel/hash.js';
import { randomStreams } from '../../kernel/random.js';
import type { ChannelAt } from '../../radio/fading.js';
import type { Network } from '../../radio/network.js';
import { type ChannelArrays, ownChannelAt } from '../../radio/own-channel.js';
import type { StepRule } from '../../station/station.js';

const STEP_RULE = 'export default () => ({ next: ({ level, lambda, mu }) => level - 0.03 * (lambda - mu) })';
const LINK_OPERATOR = 'export default ({ scheduler }) => delay(1e6, scheduler)';
const CHANNEL = 'export default { re, im }, or under fading (atNs) => ({ re, im })';

const OUTSIDE_A_RUN = randomStreams(0, 0);

/** A level's copies are a few rounds apart at most, so older answers can be forgotten. */
const ANSWERS_KEPT = 200_000;

/**
 * Two stations step their copies of a level apart, and must agree. So each stepper has the module's variables to itself.
 * Packages are too large for that and may draw at random, so steppers that were told the same are given one answer.
 */
export function stepRuleFrom(module: UserModule, streams = OUTSIDE_A_RUN): StepRule {
  const random = streams('step module');
  let [answers, older] = [new Map<string, number>(), new Map<string, number>()];
  const agreed = (history: string, level: number): number => {
    if (answers.size >= ANSWERS_KEPT) [answers, older] = [new Map(), answers];
    const first = answers.get(history) ?? older.get(history) ?? level;
    answers.set(history, first);
    return first;
  };
  return () => {
    const rule = defaultExport<StepRule>(module, module.evaluate(random, true), ['function'], STEP_RULE);
    const stepper = blaming(module, rule);
    if (typeof stepper?.next !== 'function') throw misshapen(module, 'gives no object with a next', STEP_RULE);
    let history = '';
    return {
      next(input) {
        history = new Hash().add([history, input]).hex();
        const level = blaming(module, () => stepper.next(input));
        if (typeof level === 'number' && !Number.isNaN(level)) return agreed(history, level);
        const problem = `next gave ${level === undefined ? 'nothing' : show(level)} for ${JSON.stringify(input)}`;
        throw new ModuleError(module.placeOfName('next'), `${problem}. Return the next level, as a number.`);
      },
      retreat() {
        history += ' retreat';
        blaming(module, () => stepper.retreat?.());
      },
    };
  };
}

export function linkOperatorFrom(module: UserModule, streams = OUTSIDE_A_RUN): LinkOperator {
  const operatorOf = defaultExport<LinkOperator>(
    module,
    module.evaluate(streams('operator module')),
    ['function'],
    LINK_OPERATOR,
  );
  return (link) => (packets) => {
    const passed = blaming(module, () => {
      const operator = operatorOf({ ...link, scheduler: blamingScheduler(module, link.scheduler) });
      return typeof operator === 'function' ? operator(packets) : undefined;
    });
    if (!isObservable(passed)) throw misshapen(module, 'gives no RxJS operator', LINK_OPERATOR);
    return passed.pipe(
      checkingPackets('the operator'),
      catchError((error) => {
        throw ModuleError.from(error, module);
      }),
    );
  };
}

const PACKET_NUMBERS = ['id', 'from', 'to', 'bytes', 'sentAtNs', 'attempt', 'messageId'] as const;

export function checkingPackets(who: string): MonoTypeOperatorFunction<Packet> {
  return tap((packet) => {
    if (typeof packet?.id !== 'number')
      throw new InputError(`${who} gave ${show(packet ?? null)}. Pass on the packets that it gets.`);
    const wrong = PACKET_NUMBERS.find((field) => !Number.isFinite(packet[field]) || packet[field] < 0);
    if (wrong)
      throw new InputError(
        `${who} gave a packet whose ${wrong} is ${packet[wrong] === undefined ? 'missing' : show(packet[wrong])}. ` +
          "Keep each packet's fields, and give its bytes as a finite number, 0 or more.",
      );
  });
}

export function channelFrom(
  module: UserModule,
  network: Network,
  dopplerHz: number,
  realization: number,
  streams = OUTSIDE_A_RUN,
): ChannelAt {
  type Exported = ChannelArrays | ((atNs: number, run: { realization: number }) => ChannelArrays);
  let random = streams('channel module');
  const own = defaultExport<Exported>(
    module,
    module.evaluate(() => random()),
    ['function', 'object'],
    CHANNEL,
  );
  random = () => {
    throw new InputError(
      'a channel must depend on the time alone, since an instant is asked for more than once. ' +
        'Call Math.random() at the top of the module, outside the function.',
    );
  };
  const channel = typeof own === 'function' ? (atNs: number) => own(atNs, { realization }) : own;
  const channelAt = blaming(module, () => ownChannelAt(channel, network, dopplerHz, 'channel'));
  return (atNs) => blaming(module, () => channelAt(atNs));
}

function defaultExport<Value>(
  module: UserModule,
  exports: Record<string, unknown>,
  types: string[],
  example: string,
): Value {
  const value = exports.default ?? undefined;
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
