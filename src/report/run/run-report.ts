import { join } from 'node:path';
import { makeFolder, writeWhole } from '../../study/output.js';
import type { Content } from '../page/html.js';
import { pageOf } from '../page/page.js';
import { chartsSection } from './sections/charts.js';
import { mapSection } from './sections/map.js';
import { repeatSection, scenarioTextOf } from './sections/repeat.js';
import { signallingSection, timeSection } from './sections/totals.js';
import { verdictSection } from './sections/verdict.js';
import { readRun, RUN_FILES, type StoredRun } from './stored-run.js';

/** The page from top to bottom. A section with nothing to show returns null. */
const SECTIONS: ((run: StoredRun) => Content | Promise<Content>)[] = [
  verdictSection,
  chartsSection,
  mapSection,
  timeSection,
  signallingSection,
  repeatSection,
];

const STYLE = `
h3 { margin: 12px 0 0; font-size: 14px; }
.figures { display: flex; flex-wrap: wrap; gap: 8px 28px; margin: 16px 0; }
.figures dt { color: #555; font-size: 12px; }
.figures dd { margin: 0; font-weight: bold; }
.legend { display: flex; flex-wrap: wrap; gap: 0 14px; font-size: 12px; }
.legend svg { vertical-align: -2px; }
.controls { position: sticky; top: 0; z-index: 1; padding: 4px 0; background: white; }
#timeline p { margin: 4px 0; }
#timeline figure { margin: 4px 0; }
#timeline .chart { touch-action: pan-y pinch-zoom; user-select: none; }
.bars { display: grid; grid-template-columns: auto 1fr; gap: 10px 8px; margin: 14px 0; font-size: 12px; }
.bars div { display: flex; print-color-adjust: exact; }
td { white-space: nowrap; }
@media (max-width: 600px) { h1 { font-size: 19px; } th, td { padding: 4px 5px; font-size: 12px; } .controls .note { display: none; } }
@media print { .controls { display: none; } }
`;

/** Makes the report from the files in `folder` alone. Returns the page's path. */
export async function writeRunReport(folder: string, out = folder): Promise<string> {
  const run = readRun(folder);
  const body: Content[] = [];
  for (const section of SECTIONS) body.push(await section(run));
  const path = join(out, RUN_FILES.report);
  makeFolder(out);
  writeWhole(join(out, RUN_FILES.scenario), scenarioTextOf(run.result));
  writeWhole(path, pageOf({ title: `${run.result.scenario.name}: cobeam run`, body, style: STYLE }));
  return path;
}
