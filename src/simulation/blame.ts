// Whom an infeasible network owes that to, and what would cope with it.
import type { Infeasible } from '../beamforming/problem.js';
import type { Network } from '../radio/network.js';
import { schemesFor } from '../schemes/table.js';
import type { Traits } from '../station/scheme.js';

const MOST_BLAMED = 3;
/** Of the heaviest user's weight. */
const LEAST_SHARE = 0.25;
const MOST_USERS_NAMED = 6;

const listed = (words: readonly string[], last: string): string =>
  words.length > 1 ? `${words.slice(0, -1).join(', ')} ${last} ${words.at(-1)}` : words[0];

/** Such as "users 3 (cell 0) and 12 (cell 1)". */
export function namedUsers(users: readonly number[], { cellOfUser }: Network): string {
  const names = users.slice(0, MOST_USERS_NAMED).map((user) => `${user} (cell ${cellOfUser[user]})`);
  if (users.length > names.length) names.push(`${users.length - names.length} more`);
  return `${users.length > 1 ? 'users' : 'user'} ${listed(names, 'and')}`;
}

/** The certificate proves that a weighted sum of the targets cannot be met, so its weights rank the users. */
export function blameOf({ certificate }: Infeasible, network: Network): string {
  const ranked = [...certificate.keys()]
    .filter((user) => network.isPresent[user])
    .sort((a, b) => certificate[b] - certificate[a]);
  const blamed = ranked
    .slice(0, MOST_BLAMED)
    .filter((user) => certificate[user] >= LEAST_SHARE * certificate[ranked[0]]);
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
