// Each user's own figures.
import { range } from '../../math/lists.js';
import { isFading } from '../../scenario/scenario.js';
import { hasGeometry } from '../../scenario/schema/channel.js';
import { shortfallDbOf } from '../../scenario/schema/measure.js';
import { toNetwork } from '../../scenario/schema/network.js';
import { objectiveOf } from '../../schemes/table.js';
import { isShort, type Result } from '../../simulation/result.js';
import { formatMargin, formatPercent, formatRate, significant } from '../format.js';
import { chartBlock, type Content, html, type Html } from '../page.js';
import { foldedIf, tableOf } from '../table.js';
import { COLOURS, drawn } from '../vega.js';
import { lackOf, leftOutOf } from './lacks.js';
import { rateCdfOf, tellsOfRates } from './rates.js';
import type { StoredRun } from './stored-run.js';

type User = Result['users'][number];

/** A longer table is folded away. */
const MOST_ROWS = 16;

/** At the end of the run. */
export const presentCountOf = ({ users }: Result): number => users.filter(({ absent }) => !absent).length;

/** Whether the run sought rates, so that the targets are no yardstick for it. */
export const seeksRates = ({ scenario }: Result): boolean =>
  ['proportional-fair', 'sum-rate'].includes(objectiveOf(scenario.protocol));

/** Where all were on target throughout, and that was the aim, only rounding would rank them. */
export const areSomeWorseOff = (result: Result): boolean =>
  result.users.length > 1 &&
  (tellsOfRates(result) || !result.feasible || isShort(result.lowestMarginDb, shortfallDbOf(result.scenario)));

export interface WorstUser extends User {
  user: number;
  /** The figure that it is ranked by, in words. */
  figure: string;
}

interface Ranking {
  by: string;
  /** The lowest score is the worst. Null for a user who has no say. */
  judge(user: User): [score: number, figure: string] | null;
}

function rankingOf(result: Result): Ranking {
  const { scenario, users } = result;
  if (seeksRates(result))
    return { by: 'rate', judge: ({ rate, rateMbps }) => (rate === null ? null : [rate, formatRate(rate, rateMbps)]) };
  // Earlier releases stored no user's outage.
  if (isFading(scenario) && users[0].outage !== undefined)
    return {
      by: 'the time below target',
      judge: ({ outage }) =>
        outage === null ? null : [-outage, `below target for ${formatPercent(outage)} of the time`],
    };
  const shortfallDb = shortfallDbOf(scenario);
  // Only max-min gains by a margin beyond the target.
  const isMaxMin = objectiveOf(scenario.protocol) === 'max-min';
  return {
    by: isMaxMin ? 'the margin at the end' : 'the shortfall at the end, and then by the lowest margin',
    judge(user) {
      const lack = lackOf(user, result);
      if (lack) return user.absent ? null : [-Number.MAX_VALUE, lack];
      const marginDb = user.sinrDb! - user.targetDb;
      const figure = `margin ${formatMargin(marginDb)}`;
      if (isMaxMin || isShort(marginDb, shortfallDb)) return [marginDb, figure];
      const hasDipped = isShort(user.lowestMarginDb ?? null, shortfallDb);
      return [0, hasDipped ? `${figure}, after a dip to ${formatMargin(user.lowestMarginDb!)}` : figure];
    },
  };
}

/** The worst first. Among equals, the deepest dip decides. */
export function worstUsersOf(result: Result, count = 5): WorstUser[] {
  const { cellOfUser } = toNetwork(result.scenario.network);
  const { judge } = rankingOf(result);
  const lowestDb = ({ lowestMarginDb }: User): number => lowestMarginDb ?? -Number.MAX_VALUE;
  return result.users
    .flatMap((each, user) => {
      const [score, figure] = judge(each) ?? [];
      return figure ? [{ ...each, cell: cellOfUser[user], user, figure, score: score! }] : [];
    })
    .sort((a, b) => a.score - b.score || lowestDb(a) - lowestDb(b))
    .slice(0, count);
}

/** The few worst users, each with a link to its mark if there is a map, beside the distribution of all rates. */
export async function worstSection({ result }: StoredRun): Promise<Content> {
  const { scenario } = result;
  const worst = worstUsersOf(result).map(({ user }) => user);
  if (!areSomeWorseOff(result) || worst.length === 0) return null;
  const hasMap = scenario.channel && hasGeometry(scenario.channel);
  const nameOf = (user: number): Content =>
    hasMap && !result.users[user].absent
      ? html`<a href="#user-${user}" aria-label="User ${user} on the map">${user}</a>`
      : user;
  const caption = `Each user counts once, with its own mean rate. One that is ${leftOutOf(scenario)} has 0.`;
  const cdf =
    tellsOfRates(result) && chartBlock('rate-cdf', await drawn(rateCdfOf([{ result, colour: COLOURS.blue }])), caption);
  // prettier-ignore
  return html`<section id="worst"><h2>Who is worst off</h2><div class="beside"><div>${userTable('worst-users', result, worst, nameOf)}
<p class="note">The worst ${worst.length} of ${result.users.length}, by ${rankingOf(result).by}.${hasMap && " A user's number leads to its place on the map."}</p></div>${cdf}</div></section>`;
}

export function usersSection({ result }: StoredRun): Content {
  const table = userTable('users', result, range(result.users.length));
  // prettier-ignore
  return html`<h2>What each user got</h2>${foldedIf(result.users.length > MOST_ROWS, "Each user's figures", table)}`;
}

/** The result of an earlier release lacks the newer columns. */
function userTable(id: string, result: Result, listed: number[], nameOf = (user: number): Content => user): Html {
  const shown = (value: number | null | undefined, format: (value: number) => string): string | null =>
    typeof value === 'number' ? format(value) : null;
  const rows = listed.map((user) => ({ ...result.users[user], user }));
  return tableOf(id, rows, [
    ['user', ({ user }) => nameOf(user)],
    ['cell', ({ cell }) => shown(cell, String)],
    ['group', ({ group }) => shown(group, String)],
    ['target', ({ targetDb }) => `${significant(targetDb)} dB`],
    ['margin at the end', (user) => lackOf(user, result) ?? formatMargin(user.sinrDb! - user.targetDb)],
    ['lowest margin', ({ lowestMarginDb }) => shown(lowestMarginDb, formatMargin)],
    ['outage', ({ outage }) => shown(outage, formatPercent)],
    ['rate (bit/s/Hz)', ({ rate }) => shown(rate, significant)],
    ['rate (Mbps)', ({ rateMbps }) => shown(rateMbps, significant)],
  ]);
}
