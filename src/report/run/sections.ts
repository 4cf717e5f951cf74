// The parts of a run's page that are text and tables, and the page's CSS.
import { showCount } from '../../errors/wording.js';
import { range, sum } from '../../math/lists.js';
import { isModulePath } from '../../scenario/schema/fields.js';
import { formatMs } from '../format.js';
import { type Content, cssColourOf, html } from '../page.js';
import { type Column, foldedIf, tableOf } from '../table.js';
import { COLOURS } from '../vega.js';
import { isWaiting, type TimeSpent } from './history.js';
import { keysOf } from './keys.js';
import { box, type Key, legendOf } from './legend.js';
import { notesOf } from './notes.js';
import { settingsOf } from './settings.js';
import type { StoredRun } from './stored-run.js';
import { courseOf, figuresOf, headlineOf, subjectOf } from './summary.js';

export const RUN_STYLE = `
h3 { margin: 12px 0 0; font-size: 14px; }
#subject { margin: 0; font-weight: bold; }
#settings { display: grid; grid-template-columns: auto 1fr; gap: 0 12px; margin: 2px 0 20px; }
#settings dd { color: var(--ink); }
#settings span { display: inline-block; }
#command { white-space: pre; overflow-x: auto; }
summary { font-size: 13px; }
.figures { display: flex; flex-wrap: wrap; gap: 8px 28px; margin: 16px 0; }
.figures dt { font-size: 12px; }
.figures dd { font-weight: bold; }
.controls { position: sticky; top: 0; z-index: 1; padding: 4px 0; background: var(--paper); }
#timeline label { font-size: 12px; }
#timeline p { margin: 4px 0; }
#timeline figure { margin: 4px 0; }
#timeline .chart { touch-action: pan-y pinch-zoom; user-select: none; }
.bars { display: grid; grid-template-columns: auto 1fr; gap: 10px 8px; margin: 14px 0; font-size: 12px; }
.bars.many { row-gap: 2px; line-height: 1; }
.bars div { display: flex; print-color-adjust: exact; }
.beside { display: flex; flex-wrap: wrap; gap: 0 24px; }
.beside > * { max-width: 100%; margin: 0; }
#worst a { display: inline-block; padding: 4px 8px 4px 0; }
#map .user { cursor: pointer; scroll-margin: 40vh; }
#map .user:focus, #map .user:target { outline: 3px solid var(--blue); outline-offset: 2px; }
#picked { position: sticky; top: 0; min-height: 4.5em; margin: 4px 0 0; background: var(--paper); font-size: 13px; white-space: pre-line; }
@media (max-width: 600px) { h1 { font-size: 19px; } th, td { padding: 4px 5px; font-size: 12px; } .controls .note { display: none; } }
@media print { .controls, #timeline label, #picked { display: none; } }
`;

interface TimeUse {
  key: Key;
  msOf: (time: TimeSpent) => number;
}

const RETRANSMITTING = box('retransmitting', COLOURS.purple);
/** The figures of more stations than this are folded away. */
const MOST_ROWS = 12;
const COUNTS = ['packets', 'repeats', 'lost', 'scalars', 'bytes'] as const;
/** Differences of times leave rounding errors, far below the clock's nanosecond. */
const NO_TIME_MS = 1e-7;

export function verdictSection({ result, history }: StoredRun): Content {
  const { scenario, reason } = result;
  const alarms = notesOf(result).flatMap(({ level, message }) => (level === 'info' ? [] : message));
  // prettier-ignore
  return html`<p id="subject">${scenario.name}: ${subjectOf(result)}</p>
<dl id="settings" class="note">${settingsOf(scenario).map(([part, settings]) => html`<dt>${part}</dt><dd>${settings.map((setting, at) => html`${at > 0 && ' · '}<span>${setting}</span>`)}</dd>`)}</dl>
<h1>${headlineOf(result)}</h1>
<p>${courseOf(result)}</p>
${[reason, ...(history?.warnings ?? []), ...alarms].map((warning) => warning && html`<p class="warning">${warning}</p>`)}
${scenario.description && html`<p>${scenario.description}</p>`}
<dl class="figures">${figuresOf(result).map(([label, text]) => html`<div><dt>${label}</dt><dd>${text}</dd></div>`)}</dl>`;
}

export function timeSection({ result, history }: StoredRun): Content {
  if (!history) return null;
  const isOwn = isModulePath(result.scenario.protocol.scheme);
  const { ofState } = keysOf(result, history);
  const states = [...new Set(history.time.flatMap(({ msByState }) => Object.keys(msByState)))];
  const inState = (state: string): TimeUse => ({
    key: ofState(state),
    msOf: ({ msByState }) => (Object.hasOwn(msByState, state) ? msByState[state] : 0),
  });
  // What an own protocol waits for, and so whether a loss holds it up, is not known.
  const uses = (
    isOwn
      ? states.map(inState)
      : [
          inState('solving'),
          { key: { ...ofState('exchanging'), label: 'waiting' }, msOf: waitingMs },
          { key: RETRANSMITTING, msOf: (time: TimeSpent) => time.retransmittingMs },
          ...states.filter((state) => state !== 'solving' && !isWaiting(state)).map(inState),
        ]
  )
    .map(({ key, msOf }) => ({ key, ms: history.time.map(msOf).map((ms) => (ms > NO_TIME_MS ? ms : 0)) }))
    .filter(({ ms }) => sum(ms) > 0);
  if (uses.length === 0) return null;
  const computing = result.computingStates ?? [];
  // prettier-ignore
  const bars = history.time.map((_, station) => html`<span>station ${station}</span><div>${uses.map(({ key, ms }) =>
    html`<i style="flex: ${(1000 * ms[station]) / history.endMs}; background: ${cssColourOf(key.colour)}" title="${key.label}: ${formatMs(ms[station])}"></i>`)}</div>`);
  const columns = uses.map(({ key, ms }): Column<number> => [key.label, (station) => formatMs(ms[station])]);
  const table = tableOf('time', range(history.time.length), [['station', String], ...columns]);
  const areMany = history.time.length > MOST_ROWS;
  // prettier-ignore
  return html`<h2>Where the time went</h2>
<div class="grid"><div>${legendOf(uses.map(({ key }) => key))}<div class="bars${areMany && ' many'}">${bars}</div></div>
${foldedIf(areMany, "Each station's figures", table)}</div>
${uses.some(({ key }) => key === RETRANSMITTING) && html`<p class="note">Retransmitting is the waiting during which a message to the station had been lost and no repeat had arrived.</p>`}${
  computing.length > 0 && html`<p class="note">Tagged as computing: ${computing.join(', ')}.</p>`}`;
}

export function trafficSection({ history }: StoredRun): Content {
  if (!history?.traffic.length) return null;
  const { traffic } = history;
  const rows = [...traffic.map((each) => ({ name: each.kind, kinds: [each] })), { name: 'all', kinds: traffic }];
  const columns = COUNTS.map((count): Column<(typeof rows)[number]> => [
    count,
    ({ kinds }) => showCount(sum(kinds.map((kind) => kind[count]))),
  ]);
  // prettier-ignore
  return html`<h2>Signalling</h2>${tableOf('signalling', rows, [['kind', ({ name }) => name], ...columns])}
<p class="note">Scalars count once for each receiver. Packets and bytes include repeats.</p>`;
}

function waitingMs({ msByState, retransmittingMs }: TimeSpent): number {
  return sum(Object.entries(msByState).map(([state, ms]) => (isWaiting(state) ? ms : 0))) - retransmittingMs;
}
