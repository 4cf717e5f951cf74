import { type Content, html, type Html } from './page.js';

/** A row that has no value in it gives null. */
export type Column<Row> = [head: string, cellOf: (row: Row) => Content];

/** A column in which no row has a value is left out. */
export function tableOf<Row>(id: string, rows: readonly Row[], all: Column<Row>[]): Html {
  const columns = all.filter(([, cellOf]) => rows.some((row) => cellOf(row) !== null));
  // prettier-ignore
  return html`<div class="scroll"><table id="${id}"><thead><tr>${columns.map(([head]) => html`<th>${head}</th>`)}</tr></thead>
<tbody>${rows.map((row) => html`<tr>${columns.map(([, cellOf]) => html`<td>${cellOf(row) ?? '–'}</td>`)}</tr>`)}</tbody></table></div>`;
}

/** Puts a long table behind its `summary`. */
export function foldedIf(isLong: boolean, summary: string, table: Html): Html {
  // prettier-ignore
  return isLong ? html`<details><summary>${summary}</summary>${table}</details>` : table;
}
