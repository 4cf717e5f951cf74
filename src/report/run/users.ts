// Each user's own figures.
import type { Result } from '../../simulation/result.js';
import { formatMargin, formatPercent, significant } from '../format.js';
import { type Content, html } from '../page.js';
import { tableOf } from './panel.js';
import type { StoredRun } from './stored-run.js';

type User = Result['users'][number];

/** A longer table is folded away. */
const MOST_ROWS = 16;

/** Why a user ends with no margin; null if it has one. */
export function lackOf(
  { absent, leftOut, sinrDb, cell }: User,
  { stationPowersW }: Result,
): 'has left' | 'sent nothing' | 'no signal' | 'station silent' | null {
  if (absent) return 'has left';
  if (leftOut) return 'sent nothing';
  if (Number.isFinite(sinrDb)) return null;
  // Earlier releases stored a zero beam's -Infinity as null, and no cell.
  return sinrDb !== null || stationPowersW?.[cell] > 0 ? 'no signal' : 'station silent';
}

/** A column that no user has is left out, as the newer ones are for the result of an earlier release. */
export function usersSection({ result }: StoredRun): Content {
  const { users } = result;
  const shown = (value: number | null | undefined, format: (value: number) => string): string | null =>
    typeof value === 'number' ? format(value) : null;
  const all: [head: string, textOf: (user: User) => string | null][] = [
    ['cell', ({ cell }) => shown(cell, String)],
    ['group', ({ group }) => shown(group, String)],
    ['target', ({ targetDb }) => `${significant(targetDb)} dB`],
    ['margin at the end', (user) => lackOf(user, result) ?? formatMargin(user.sinrDb! - user.targetDb)],
    ['lowest margin', ({ lowestMarginDb }) => shown(lowestMarginDb, formatMargin)],
    ['outage', ({ outage }) => shown(outage, formatPercent)],
    ['rate (bit/s/Hz)', ({ rate }) => shown(rate, significant)],
    ['rate (Mbps)', ({ rateMbps }) => shown(rateMbps, significant)],
  ];
  const columns = all.filter(([, textOf]) => users.some((user) => textOf(user) !== null));
  const rows = users.map((user, index) => [index, ...columns.map(([, textOf]) => textOf(user) ?? '–')]);
  const table = tableOf('users', ['user', ...columns.map(([head]) => head)], rows);
  // prettier-ignore
  return html`<h2>What each user got</h2>${rows.length > MOST_ROWS ? html`<details><summary>Each user's figures</summary>${table}</details>` : table}`;
}
