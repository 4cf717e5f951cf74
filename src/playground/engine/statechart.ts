// A chart's outline, for the playground and for the diagrams of the docs.
import type { AnyStateMachine, AnyStateNode, AnyTransitionDefinition } from 'xstate';
import { type DirectedGraphNode, toDirectedGraph } from 'xstate/graph';
import type { Statechart } from '../messages.js';

const nodesOf = (node: DirectedGraphNode): DirectedGraphNode[] => [node, ...node.children.flatMap(nodesOf)];

/** Only top-level states, as in events and reports. A label begins with the nested state that it leaves. */
export function statechartOf(chart: AnyStateMachine, isOwn = false): Statechart {
  const arrows = nodesOf(toDirectedGraph(chart)).flatMap(({ stateNode, edges }) =>
    [...edges.map(({ transition }) => transition), ...(stateNode.always ?? [])].flatMap((transition) => {
      const [from = null, ...nested] = stateNode.path;
      const targets = (transition.target ?? []).flatMap(({ path }: AnyStateNode) => path.slice(0, 1));
      const words = [nested.length > 0 && `(${nested.join('.')})`, ...wordsFor(transition, isOwn)];
      const label = words.filter(Boolean).join(' ');
      return targets.filter((to) => to !== from || nested.length === 0).map((to) => ({ from, to, label }));
    }),
  );
  return {
    initial: chart.root.initial.target[0].key,
    states: Object.values(chart.root.states).map(({ key, meta }) => ({
      name: key,
      shownAs: meta?.shownAs ?? key,
    })),
    arrows: [...new Map(arrows.map((arrow) => [JSON.stringify(arrow), arrow])).values()],
  };
}

function wordsFor(transition: AnyTransitionDefinition, isOwn: boolean): (string | undefined)[] {
  const { eventType, guard } = transition;
  const trigger = 'delay' in transition ? `after ${transition.delay}` : eventType.replace('*', 'message');
  return [trigger, guard && `[${nameOf(guard, isOwn) ?? '…'}]`];
}

function nameOf(guard: NonNullable<AnyTransitionDefinition['guard']>, isOwn: boolean): string | null {
  if (typeof guard === 'string') return guard;
  if (typeof guard !== 'function') return guard.type;
  // Only the user's functions keep their names in the page: ours are minified, as are XState's, which have a `check`.
  // One that is written in place is named after its key.
  return isOwn && !('check' in guard) && !['', 'guard'].includes(guard.name) ? guard.name : null;
}
