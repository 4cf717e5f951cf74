// The timeline's charts on a run's page, with their notes and their zoom.
import { isModulePath } from '../../scenario/schema/fields.js';
import { compact } from '../compact.js';
import { formatMs } from '../format.js';
import { chartBlock, type Content, html, Html, scriptJson } from '../page.js';
import { drawn } from '../vega.js';
import { legendOf } from './legend.js';
import { MARGINS, type TimeAxis } from './panel.js';
import { receiverChoice } from './sequence.js';
import type { StoredRun } from './stored-run.js';
import { thinningOf, type Timeline, timelineOf } from './timeline.js';

const MOST_FAULTS_LISTED = 8;

export async function chartsSection(run: StoredRun): Promise<Content> {
  const timeline = timelineOf(run);
  const notes = notesOf(run, timeline).map((note) => html`<p class="note">${note}</p>`);
  if (timeline.charts.length === 0) return notes;
  const blocks: Content[] = [];
  for (const { id, title, keys, spec } of timeline.charts) {
    const choice = id === 'sequence' && receiverChoice(run.history!);
    // prettier-ignore
    blocks.push(html`<div class="titled"><h3>${title}</h3>${choice}${legendOf(keys)}${chartBlock(id, await drawn(spec))}</div>`);
  }
  // prettier-ignore
  return html`<section id="timeline"><h2>What happened</h2>${notes}${zoomControls(timeline.axis)}${blocks}</section>`;
}

/** What the charts do not show by themselves. */
function notesOf(run: StoredRun, { axis, faults }: Timeline): string[] {
  const { result, history } = run;
  const more = faults.length - MOST_FAULTS_LISTED;
  const script = faults.slice(0, MOST_FAULTS_LISTED).map(({ tip }) => `${tip}.`);
  return compact([
    !history &&
      `The folder holds no history.json of this run. Repeat the run to see its states${isModulePath(result.scenario.protocol.scheme) ? ' and messages' : ', messages and levels'}.`,
    faults.length > 0 && `The script. ${script.join(' ')}${more > 0 ? ` And ${more} more.` : ''}`,
    result.timeline.every(({ sumPowerW }) => sumPowerW === 0) &&
      'No station ever transmitted, so there is no power or SINR to draw.',
    axis.openingMs < axis.endMs &&
      `The charts open on the first ${formatMs(axis.openingMs, 3)} of ${formatMs(history?.endMs ?? result.finishedAtMs)}. Nothing new happened after that.`,
    thinningOf(run),
  ]);
}

/** Keeps one visible span for all charts of the timeline, and fits them to the page. */
const ZOOM_SCRIPT = `
const section = document.getElementById('timeline');
const charts = [...section.querySelectorAll('.chart')];
const plotWidth = () => Math.max(100, section.clientWidth - margins.left - margins.right);
let span = [0, axis.openingMs];
let frame = 0;

function draw() {
  frame = 0;
  for (const { id } of charts) views[id].width(plotWidth()).signal('span', span).runAsync();
}
function show(fromMs, lengthMs) {
  const from = Math.max(0, Math.min(fromMs, axis.endMs - lengthMs));
  span = [from, from + lengthMs];
  frame ||= requestAnimationFrame(draw);
}
const length = () => span[1] - span[0];
const pan = (share) => show(span[0] + share * length(), length());
function zoom(factor, about = 0.5) {
  const lengthMs = Math.max(axis.endMs * 1e-7, Math.min(axis.endMs, length() * factor));
  show(span[0] + about * (length() - lengthMs), lengthMs);
}
const shareAt = (event) => (event.clientX - section.getBoundingClientRect().left - margins.left) / plotWidth();

const actions = {
  in: () => zoom(0.5, span[0] === 0 ? 0 : 0.5),
  out: () => zoom(2),
  earlier: () => pan(-0.5),
  later: () => pan(0.5),
  all: () => show(0, axis.endMs),
};
for (const button of section.querySelectorAll('button')) button.onclick = actions[button.name];
for (const chart of charts) {
  chart.addEventListener('wheel', (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    zoom(Math.exp(Math.max(-0.5, Math.min(0.5, event.deltaY / 100))), shareAt(event));
  }, { passive: false });
  chart.ondblclick = (event) => zoom(0.25, shareAt(event));
  let heldAt = 0;
  chart.onpointerdown = (event) => void (heldAt = shareAt(event));
  chart.onpointermove = (event) => {
    if (event.buttons === 1) pan(heldAt - shareAt(event));
    heldAt = shareAt(event);
  };
}
const receiver = document.getElementById('receiver');
if (receiver) {
  receiver.onchange = () => views.sequence.signal('receiver', Number(receiver.value)).runAsync();
  receiver.parentElement.hidden = false;
}
addEventListener('resize', () => pan(0));
section.querySelector('.controls').hidden = false;
draw();
`;

/** Hidden until the charts are live. */
function zoomControls(axis: TimeAxis): Html {
  // prettier-ignore
  return html`<div class="controls" hidden>
<button name="in">Zoom in</button> <button name="out">Zoom out</button>
<button name="earlier" aria-label="Earlier">←</button> <button name="later" aria-label="Later">→</button>
<button name="all">Whole run</button>
<span class="note">Double-click or Ctrl + wheel zooms, dragging pans, hovering shows details.</span>
</div>
<script>addEventListener('charts-ready', () => {
const axis = ${scriptJson(axis)};
const margins = ${scriptJson(MARGINS)};${new Html(ZOOM_SCRIPT)}});</script>`;
}
