import type { SchemeExports, Traits } from '../station/scheme.js';
import * as admm from './admm.js';
import * as centralized from './centralized.js';
import * as common from './common.js';
import * as distributed from './distributed.js';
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
};

export const DEFAULT_SCHEME = 'distributed';
/** For a scheme that has no advice of its own. */
export const USUAL_CURE = 'Try scheme: pricing.';

/** What can be known of a scheme by its name alone: of a module, the defaults. */
export const traitsOf = (scheme: string): Traits => (Object.hasOwn(SCHEMES, scheme) && SCHEMES[scheme].traits) || {};
