// XState ignores a key that it does not know, so a slip such as `cond` for `guard` would change a run in silence.
import type { AnyStateNode } from 'xstate';
import { didYouMean } from '../errors/wording.js';

const STATE =
  'id type initial states on after always entry exit invoke onDone output history target route tags meta description order';
const KEYS = {
  chart: `${STATE} context types schemas version options`.split(' '),
  state: STATE.split(' '),
  transition: 'target guard actions reenter meta description'.split(' '),
  invoke: 'src id systemId input onDone onError onSnapshot'.split(' '),
};

/** XState 4's names, and others that are too far from the right one to be found by their spelling. */
const MEANT: Record<string, string[]> = {
  cond: ['guard'],
  condition: ['guard'],
  in: ['guard'],
  internal: ['reenter'],
  external: ['reenter'],
  onEntry: ['entry'],
  onEnter: ['entry'],
  onExit: ['exit'],
  action: ['actions', 'entry'],
  actions: ['entry'],
  activities: ['invoke'],
  data: ['input', 'output'],
  delay: ['after'],
  schema: ['types'],
  tsTypes: ['types'],
};

/** The first key of a state, its transitions or its invokes that XState 5 does not know. */
export function unknownKeyOf({ config, path }: AnyStateNode): { key: string; problem: string } | undefined {
  const state = path.length > 0 ? `the state "${path.join('.')}"` : 'the chart';
  const invokes = [config.invoke ?? []].flat();
  const transitions = [
    ...Object.values(config.on ?? {}),
    ...Object.values(config.after ?? {}),
    ...[config, ...invokes].flatMap((owner) =>
      ['initial', 'always', 'onDone', 'onError', 'onSnapshot'].map((key) => Reflect.get(owner, key)),
    ),
  ].flat();
  const parts: [where: string, known: string[], configs: unknown[]][] = [
    [state, path.length > 0 ? KEYS.state : KEYS.chart, [config]],
    [`an invoke of ${state}`, KEYS.invoke, invokes],
    [`a transition of ${state}`, KEYS.transition, transitions],
  ];
  for (const [where, known, configs] of parts) {
    const keys = configs.flatMap((each) => (typeof each === 'object' && each ? Object.keys(each) : []));
    const key = keys.find((each) => !known.includes(each));
    if (key === undefined) continue;
    const meant = Object.hasOwn(MEANT, key) && MEANT[key].find((name) => known.includes(name));
    const cure = didYouMean(meant || key, known) ?? `Remove it, or use one of ${known.join(', ')}.`;
    return { key, problem: `${where} has the key "${key}", which XState 5 would ignore. ${cure}` };
  }
  return undefined;
}
