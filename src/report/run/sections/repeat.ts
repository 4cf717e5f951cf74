import { stringify } from 'yaml';
import type { Result } from '../../../simulation/result.js';
import { type Content, html } from '../../page/html.js';
import { RUN_FILES, type StoredRun } from '../stored-run.js';

export function scenarioTextOf({ scenario }: Result): string {
  return stringify(scenario, { aliasDuplicateObjects: false });
}

export function repeatSection({ result }: StoredRun): Content {
  const { realization, version, fingerprint } = result;
  // prettier-ignore
  return html`<h2>Repeat this run</h2>
<p>In this report's folder, or wherever you save the scenario below as ${RUN_FILES.scenario}:</p>
<pre id="command">cobeam run ${RUN_FILES.scenario} --realization ${realization} --out repeated</pre>
<p class="note">With cobeam ${version}, the result's fingerprint is ${fingerprint}.</p>
<pre id="scenario">${scenarioTextOf(result)}</pre>`;
}
