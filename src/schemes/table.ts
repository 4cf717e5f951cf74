import { didYouMean } from '../errors/wording.js';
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

/** The options that a built-in scheme ignores. They may be meant for another scheme of the same sweep. */
export function strayOptionsOf({ scheme, options = {} }: { scheme: string; options?: object }): string[] {
  if (!Object.hasOwn(SCHEMES, scheme)) return [];
  return Object.keys(options).filter((name) => !Object.hasOwn(SCHEMES[scheme].options ?? {}, name));
}

/** For the first option that none of these protocols takes. */
export function strayOptionWarning(protocols: readonly { scheme: string; options?: object }[]): string | null {
  const isTaken = (name: string): boolean =>
    protocols.some((protocol) => name in (protocol.options ?? {}) && !strayOptionsOf(protocol).includes(name));
  const protocol = protocols.find((each) => !strayOptionsOf(each).every(isTaken));
  if (!protocol) return null;
  const [name, known] = [
    strayOptionsOf(protocol).find((each) => !isTaken(each)),
    Object.keys(SCHEMES[protocol.scheme].options ?? {}),
  ];
  const cure = didYouMean(name, known) ?? `It has ${known.join(', ') || 'none'}.`;
  return `protocol.options.${name} has no effect, as ${protocol.scheme} has no such option. ${cure}`;
}
