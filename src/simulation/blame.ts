// Whom an infeasible network owes that to, and what would cope with it.
import type { Infeasible } from '../beamforming/problem.js';
import type { Network } from '../radio/network.js';
import { schemesFor } from '../schemes/table.js';
import type { Traits } from '../station/scheme.js';

const MOST_BLAMED = 3;
/** Of the heaviest user's weight. */
const LEAST_SHARE = 0.25;
const MOST_USERS_NAMED = 6;
/** A trial costs a relaxation, which is slow in a larger network. */
const MOST_USERS_TRIED = 24;

/** Whether the relaxation has an optimum for these users, on the last channel. */
export type FeasibilityTest = (network: Network) => boolean;

const listed = (words: readonly string[], last: string): string =>
  words.length > 1 ? `${words.slice(0, -1).join(', ')} ${last} ${words.at(-1)}` : words[0];

/** Such as "users 3 (cell 0) and 12 (cell 1)". */
export function namedUsers(users: readonly number[], { cellOfUser }: Network): string {
  const names = users.slice(0, MOST_USERS_NAMED).map((user) => `${user} (cell ${cellOfUser[user]})`);
  if (users.length > names.length) names.push(`${users.length - names.length} more`);
  return `${users.length > 1 ? 'users' : 'user'} ${listed(names, 'and')}`;
}

/**
 * The certificate proves that a weighted sum of the targets cannot be met, so its weights rank the users. It is one
 * proof of many, though, so in a small network the suspects are tried: one whose leaving is a cure is named alone.
 */
export function blameOf({ certificate }: Infeasible, network: Network, isFeasibleFor: FeasibilityTest): string {
  const ranked = [...certificate.keys()]
    .filter((user) => network.isPresent[user])
    .sort((a, b) => certificate[b] - certificate[a]);
  const suspects = ranked.slice(0, MOST_BLAMED);
  const isCure = (user: number): boolean =>
    isFeasibleFor({ ...network, isPresent: network.isPresent.map((is, other) => is && other !== user) });
  const culprit = ranked.length > 1 && ranked.length <= MOST_USERS_TRIED ? suspects.find(isCure) : undefined;
  if (culprit !== undefined)
    return `Most to blame is ${namedUsers([culprit], network)}, without whom the relaxation is feasible.`;
  const blamed = suspects.filter((user) => certificate[user] >= LEAST_SHARE * certificate[ranked[0]]);
  return `Most to blame ${blamed.length > 1 ? 'are' : 'is'} ${namedUsers(blamed, network)}.`;
}

/** The objectives that have an answer for every network, and what else they take. */
export function copingOf(scheme: string, traits: Traits, { maxPowerW }: Network): string {
  const schemes = schemesFor('admit').filter((name) => schemesFor('max-min').includes(name));
  const takesThem =
    schemes.includes(scheme) || (traits.objectives?.includes('admit') && traits.objectives.includes('max-min'));
  const needs = [
    ...(maxPowerW.includes(Infinity) ? ['network.maxPower'] : []),
    ...(takesThem ? [] : [`the scheme ${listed(schemes, 'or')}`]),
  ];
  const condition = needs.length > 0 ? `; both need ${needs.join(' and ')}` : '';
  return `Or set protocol.objective to admit, which serves as many as it can, or to max-min, which shares the shortfall${condition}.`;
}
