import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { type Content, documentOf, html, Html } from './page.js';

/** Vega compiles its expressions, hence the eval. Nothing may be fetched. */
const POLICY = "default-src 'none'; script-src 'unsafe-inline' 'unsafe-eval'; style-src 'unsafe-inline'; img-src data:";

/** Swaps each static chart for a live one, kept in `window.views` by its id, then tells the page. */
const UPGRADE = `
const tooltip = document.getElementById('tooltip');
function showTooltip(handler, event, item, value) {
  tooltip.hidden = value == null || value === '';
  if (tooltip.hidden) return;
  tooltip.textContent = typeof value === 'object'
    ? Object.entries(value).map(([name, text]) => name + ': ' + text).join('\\n')
    : value;
  const place = (at, size, room) => Math.max(0, at + 14 + size > room ? at - 14 - size : at + 14) + 'px';
  tooltip.style.left = '0';
  tooltip.style.left = place(event.clientX, tooltip.offsetWidth, innerWidth);
  tooltip.style.top = place(event.clientY, tooltip.offsetHeight, innerHeight);
}
addEventListener('beforeprint', () => {
  const closed = [...document.querySelectorAll('details:not([open])')];
  for (const each of closed) each.open = true;
  addEventListener('afterprint', () => closed.forEach((each) => (each.open = false)), { once: true });
});
window.views = {};
(async () => {
  for (const chart of document.querySelectorAll('.chart')) {
    const spec = JSON.parse(chart.nextElementSibling.textContent);
    const view = new vega.View(vega.parse(spec), { renderer: 'svg', container: chart, hover: true });
    views[chart.id] = await view.tooltip(showTooltip).runAsync();
  }
  dispatchEvent(new Event('charts-ready'));
  document.body.dataset.ready = 'true';
})();
`;

/** A whole page that needs no other file. */
export function pageOf({ title, body, style = '' }: { title: string; body: Content; style?: string }): string {
  // prettier-ignore
  return documentOf({ title, policy: POLICY, style }, html`${body}
<div id="tooltip" role="tooltip" hidden></div>
<script>${new Html(vegaSource())}</script>
<script>${new Html(UPGRADE)}</script>`);
}

function vegaSource(): string {
  const build = dirname(createRequire(import.meta.url).resolve('vega'));
  return readFileSync(join(build, 'vega.min.js'), 'utf8').replace(/^\/\/# sourceMappingURL=.*$/m, '');
}
