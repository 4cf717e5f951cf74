import { counted } from '../../format.js';
import { type Content, html } from '../../page/html.js';
import type { StoredRun } from '../stored-run.js';
import { figuresOf, headlineOf, subjectOf } from '../verdict-text.js';

export function verdictSection({ result }: StoredRun): Content {
  const { scenario, reason, numericalFailures } = result;
  // prettier-ignore
  return html`<p class="note">${scenario.name}: ${subjectOf(result)}</p>
<h1>${headlineOf(result)}</h1>
${reason && html`<p class="warning">${reason}</p>`}
${numericalFailures > 0 && html`<p class="warning">${counted(numericalFailures, 'solve')} ended in a numerical failure.</p>`}
${scenario.description && html`<p>${scenario.description}</p>`}
<dl class="figures">${figuresOf(result).map(([label, text]) => html`<div><dt>${label}</dt><dd>${text}</dd></div>`)}</dl>`;
}
