// Writes the playground: one file with the page, the engine, the scenario and all that it names.
import { existsSync, readFileSync, statSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { InputError } from '../errors/input-error.js';
import { documentOf, html, Html, scriptJson } from '../report/page.js';
import { loadText, prepare, readScenarioText } from '../scenario/files/load.js';
import { checkRealization } from '../scenario/settings.js';
import { OutputFolder, refuseUsersFiles } from '../study/output-folder.js';
import { type BundledFiles, storeOf } from './bundled-files.js';
import type { Opening } from './messages.js';
import { readText, settleText } from './read-text.js';
import { bundleOf } from './write/bundle.js';
import { DEFAULT_SCENARIO, openingText } from './write/opening-text.js';

/** Vega's expressions, the solver and users' modules are compiled in the page, hence the eval. Nothing may be fetched. */
const POLICY =
  "default-src 'none'; script-src 'unsafe-inline' 'unsafe-eval'; worker-src blob:; style-src 'unsafe-inline'; " +
  "img-src data:; base-uri 'none'; form-action 'none'";

// Made by scripts/build-playground.js. The path also holds when this file runs from its source.
const BUNDLES = new URL('../../dist/playground/bundles/', import.meta.url);

interface PageOptions {
  out: string;
  set: readonly string[];
  warn(message: string): void;
}

/** Without a path, the scenario is the default one. Returns the paths of the files that the page holds. */
export function writePlayground(path: string | undefined, { out, set, warn }: PageOptions): string[] {
  if (/[\\/]$/.test(out) || !/\.html?$/i.test(out) || (existsSync(out) && statSync(out).isDirectory()))
    throw new InputError(`--out ${out}: name a file that ends in .html.`);
  refuseUsersFiles(dirname(out), [basename(out)]);

  const written = path === undefined ? DEFAULT_SCENARIO : readScenarioText(path);
  path ??= 'playground.yaml';
  const { scenario, settings } = prepare(loadText(written, path, { set }));
  checkRealization(settings, scenario.realization ?? 0);

  const fileName = basename(path).replace(/\.json$/i, '.yaml');
  const yaml = openingText(written, set, fileName !== basename(path));
  const text = readText(yaml, fileName);
  const { files, ownSchemes } = bundleOf(text.scenario, dirname(path), warn);
  // A module that needs Node is refused now, not when the page is opened.
  settleText(text, storeOf(files));

  new OutputFolder(dirname(out), [], warn).write(
    basename(out),
    pageOf(scenario.name, { yaml, fileName, ownSchemes }, files),
  );
  return [...files.channels, ...files.traces, ...files.modules].map(([name]) => name);
}

function pageOf(name: string, opening: Opening, files: BundledFiles): string {
  const built = (file: string): string => readFileSync(new URL(file, BUNDLES), 'utf8');
  // esbuild escapes the closing tag. After a comment's opening, the real one could be passed over.
  const script = built('page.js').replaceAll('<!--', '\\x3C!--');
  // prettier-ignore
  return documentOf({ title: `${name}: cobeam playground`, policy: POLICY, style: built('page.css') }, html`<noscript>The playground needs JavaScript.</noscript>
<div id="app"></div>
<script type="application/json" id="cobeam-opening">${scriptJson(opening)}</script>
<script type="application/json" id="cobeam-files">${scriptJson(files)}</script>
<script type="application/json" id="cobeam-worker">${scriptJson(built('worker.js'))}</script>
<script>${new Html(script)}</script>
<template id="licences">${built('licences.txt')}</template>`);
}
