import { Html, html, scriptJson } from '../page/html.js';
import { MARGINS, type TimeAxis } from './charts/panel.js';

/** Keeps one visible span for all charts of the timeline, and fits them to the page. */
const SCRIPT = `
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
addEventListener('resize', () => pan(0));
section.querySelector('.controls').hidden = false;
draw();
`;

/** Hidden until the charts are live. */
export function zoomControls(axis: TimeAxis): Html {
  // prettier-ignore
  return html`<div class="controls" hidden>
<button name="in">Zoom in</button> <button name="out">Zoom out</button>
<button name="earlier" aria-label="Earlier">←</button> <button name="later" aria-label="Later">→</button>
<button name="all">Whole run</button>
<span class="note">Double-click or Ctrl + wheel zooms, dragging pans, hovering shows details.</span>
</div>
<script>addEventListener('charts-ready', () => {
const axis = ${scriptJson(axis)};
const margins = ${scriptJson(MARGINS)};${new Html(SCRIPT)}});</script>`;
}
