import { OutputFolder } from '../../study/output-folder.js';
import { allOrNone, type Batch } from '../../study/output.js';
import { pageOf } from '../document.js';
import { fileNameOf, scenarioTextOf } from '../format.js';
import { type Content, html } from '../page.js';
import { chartsSection } from './charts-section.js';
import { graphSection } from './graph.js';
import { mapSection } from './map.js';
import { RUN_STYLE, timeSection, trafficSection, verdictSection } from './sections.js';
import { readRun, RUN_FILES, type StoredRun } from './stored-run.js';
import { usersSection, worstSection } from './users.js';

/** Makes the report from the files in `folder` alone. Returns the page's path. */
export async function writeRunReport(
  folder: string,
  out = folder,
  onNote?: (message: string) => void,
): Promise<string> {
  const run = readRun(folder);
  const output = new OutputFolder(out, [RUN_FILES.scenario, RUN_FILES.report], onNote);
  return allOrNone((batch) => addRunReport(run, output, batch));
}

export async function addRunReport(run: StoredRun, output: OutputFolder, batch: Batch): Promise<string> {
  const page = await runPage(run);
  output.write(RUN_FILES.scenario, scenarioTextOf(run.result.scenario), batch);
  return output.write(RUN_FILES.report, page, batch);
}

export async function runPage(run: StoredRun): Promise<string> {
  const charts = await chartsSection(run);
  const body = [
    verdictSection(run),
    await worstSection(run),
    charts,
    usersSection(run),
    mapSection(run),
    graphSection(run),
    timeSection(run),
    trafficSection(run),
    repeatSection(run),
  ];
  return pageOf({ title: `${run.result.scenario.name}: cobeam run`, body, style: RUN_STYLE });
}

function repeatSection({ result }: StoredRun): Content {
  const { realization, version, fingerprint, modules = [] } = result;
  // Python gives a class a name in angle brackets, in place of a file.
  const isCallers = 'plugIns' in result || modules.some(({ path }) => /<[^/]*>\.py$/.test(path));
  // prettier-ignore
  const how = isCallers
    ? html`<p>Its caller gave it a channel or a protocol that the scenario does not hold. Repeat that call, with realization ${realization}.</p>`
    : html`<p>In this report's folder, or wherever you save the scenario below as ${RUN_FILES.scenario}:</p>
<pre id="command">cobeam run ${RUN_FILES.scenario} --realization ${realization} --out repeated</pre>`;
  // prettier-ignore
  return html`<h2>Repeat this run</h2>
${how}
<p class="note">With cobeam ${version}, the result's fingerprint is ${fingerprint}.${modules.map(({ path, sha256 }) => ` The SHA-256 of ${fileNameOf(path)} was ${sha256}.`)}</p>
<details><summary>The scenario, with every default filled in</summary><pre id="scenario">${scenarioTextOf(result.scenario)}</pre></details>`;
}
