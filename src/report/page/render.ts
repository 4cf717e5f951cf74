import type { Spec } from 'vega';
import type { TopLevelSpec } from 'vega-lite';
import { THEME } from './theme.js';

/** The spec with the theme in it, so that it looks the same in any other tool. Its own config wins. */
export function themed(spec: TopLevelSpec): TopLevelSpec {
  return { $schema: 'https://vega.github.io/schema/vega-lite/v6.json', ...spec, config: { ...THEME, ...spec.config } };
}

export async function compiled(spec: TopLevelSpec): Promise<Spec> {
  const { compile } = await import('vega-lite');
  return compile(themed(spec)).spec;
}

/** A chart as a standalone SVG document. */
export async function svgOf(spec: TopLevelSpec): Promise<string> {
  return svgOfCompiled(await compiled(spec));
}

export async function svgOfCompiled(spec: Spec): Promise<string> {
  const { parse, View } = await import('vega');
  // Vega marks the rows it is given, and the caller's must stay as they are.
  const view = new View(parse(structuredClone(spec)), { renderer: 'none' });
  try {
    return await view.toSVG();
  } finally {
    view.finalize();
  }
}
