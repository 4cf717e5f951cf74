import type { Objective } from '../radio/network.js';
import type { SchemeExports, Traits } from '../station/scheme.js';
import * as admm from './admm.js';
import * as centralized from './centralized.js';
import * as common from './common.js';
import * as distributed from './distributed.js';
import * as elastic from './elastic.js';
import { fixed, nulling, orthogonal, uncoordinated } from './independent.js';
import * as pricing from './pricing.js';

/** The built-in schemes, by the names that `protocol.scheme` takes. */
export const SCHEMES: Readonly<Record<string, SchemeExports>> = {
  centralized,
  distributed,
  common,
  fixed,
  nulling,
  orthogonal,
  admm,
  pricing,
  uncoordinated,
  elastic,
};

export const DEFAULT_SCHEME = 'distributed';
/** For a scheme that has no advice of its own. */
export const USUAL_CURE = 'Try scheme: pricing.';

/** A scenario that was stored by an earlier release has no objective. */
interface Choice {
  scheme: string;
  objective?: Objective;
}

export const objectiveOf = ({ objective = 'power' }: Choice): Objective => objective;

/** Undefined for a module. */
export function builtInOf({ scheme, objective = 'power' }: Choice): SchemeExports | undefined {
  const named = Object.hasOwn(SCHEMES, scheme) ? SCHEMES[scheme] : undefined;
  return (objective !== 'power' && named?.beyondPower) || named;
}

/** What can be known of a scheme by its name alone: of a module, the defaults. */
export const traitsOf = (choice: Choice): Traits => builtInOf(choice)?.traits ?? {};

export const schemesFor = (objective: Objective): string[] =>
  Object.keys(SCHEMES).filter((scheme) =>
    (traitsOf({ scheme, objective }).objectives ?? ['power']).includes(objective),
  );
