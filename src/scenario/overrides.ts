import { InputError } from '../errors/input-error.js';
import { MOST_YAML_DEPTH } from '../errors/limits.js';
import type { KeyPath } from './problems.js';
import { URBAN_CARRIER } from './schema/channel.js';
import { NETWORK_ALTERNATIVES } from './schema/network.js';
import { readYaml, type Source } from './yaml.js';

/** A new value for a dotted key; null restores the default. `origin` names it in messages. */
export interface Override {
  key: string;
  value: unknown;
  origin: string;
}

type Mapping = Record<string, unknown>;

/** Reads the argument of `--set`. */
export function parseOverride(entry: string): Override {
  const origin = `--set ${entry}`;
  const match = /^\s*([^=\s]+)\s*=\s*(\S.*)$/s.exec(entry);
  if (!match) throw new InputError(`${origin}: write key.path=value, such as backhaul.latency=10ms.`);
  return { key: match[1], value: readYaml(match[2], () => origin).document, origin };
}

/** The source with the overrides applied in order; the original is left as it is. */
export function withOverrides(source: Source, overrides: readonly Override[]): Source {
  if (!isMapping(source.document)) return source;
  const edits = overrides.flatMap(byKey).map((edit) => ({ ...edit, path: pathOf(edit.key) }));
  const stray = edits.find(({ path }) => path.length === 0 || path.length > MOST_YAML_DEPTH);
  if (stray)
    throw new InputError(`${stray.origin}: a key has 1 to ${MOST_YAML_DEPTH} parts. Write one such as backhaul.loss.`);
  let document: unknown = edits.reduce(withoutDisplaced, source.document);
  for (const { path, value, origin } of edits) document = withValue(document, path, value, origin);

  const overlap = (a: KeyPath, b: KeyPath): boolean => a.every((key, at) => at >= b.length || key === String(b[at]));
  return {
    document,
    locate: (path) => edits.findLast((edit) => overlap(edit.path, path))?.origin ?? source.locate(path),
  };
}

/** The keys under `sweep.vary` have dots of their own. */
function pathOf(key: string): string[] {
  const varied = /^sweep\.vary\.(.+)/.exec(key)?.[1];
  return varied ? ['sweep', 'vary', varied] : key.split(/[.[\]]+/).filter(Boolean);
}

export function isMapping(value: unknown): value is Mapping {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** A mapping given for a section is merged in. Further down a mapping is one form of a value, and replaces it. */
export function byKey(override: Override): Override[] {
  const { key, value, origin } = override;
  if (key.includes('.') || !isMapping(value) || Object.keys(value).length === 0) return [override];
  return Object.entries(value).map(([inner, innerValue]) => ({ key: `${key}.${inner}`, value: innerValue, origin }));
}

/**
 * Drops what an override supersedes: another way to give the same count, the keys of another channel model, the
 * record that a value was only filled in, or the plots and comparison of keys that are no longer varied.
 */
function withoutDisplaced(document: Mapping, { key, value }: Override): Mapping {
  const { network, channel, sweep } = document;
  const [section, setting, ...deeper] = pathOf(key);
  if (section === 'sweep' && setting === 'vary' && isMapping(sweep) && isMapping(sweep.vary)) {
    const isDropped = (varied: string): boolean =>
      deeper.length > 0 ? varied === deeper[0] && value === null : !(isMapping(value) && varied in value);
    const dropped: unknown[] = Object.keys(sweep.vary).filter(isDropped);
    const stays = (plot: unknown): boolean =>
      !isMapping(plot) || ![plot.x, plot.by].flat().some((varied) => dropped.includes(varied));
    const plots = Array.isArray(sweep.plots) ? sweep.plots.filter(stays) : sweep.plots;
    return { ...document, sweep: { ...sweep, plots, compare: stays(sweep.compare) ? sweep.compare : undefined } };
  }
  if (key === 'channel.model' && isMapping(channel) && (channel.model ?? 'rayleigh') !== value)
    return {
      ...document,
      channel: {
        estimate: channel.estimate,
        ...(value !== 'file' && !channel.filledIn && { doppler: channel.doppler, speed: channel.speed }),
        // Alone, it is a key of `urban`.
        ...(value !== 'file' &&
          channel.speed !== undefined && {
            carrier: channel.carrier ?? (channel.model === 'urban' ? URBAN_CARRIER : undefined),
          }),
      },
    };
  const values = document[section];
  if (isMapping(values) && isMapping(values.filledIn))
    return { ...document, [section]: { ...values, filledIn: without(values.filledIn, [setting]) } };
  // A resolved scenario holds the default.
  if (key === 'channel.speed' && isMapping(channel) && channel.doppler === '0 Hz')
    return { ...document, channel: without(channel, ['doppler']) };
  const alternatives = NETWORK_ALTERNATIVES.find((keys) => keys.some((each) => key === `network.${each}`));
  if (!alternatives || !isMapping(network) || value === null) return document;
  return { ...document, network: without(network, alternatives) };
}

function withValue(parent: unknown, [key, ...rest]: string[], value: unknown, origin: string): unknown {
  if (key === undefined) return value;
  if (Array.isArray(parent)) {
    if (!/^\d+$/.test(key) || Number(key) >= parent.length)
      throw new InputError(`${origin}: the list has no item ${key}. Write an index below ${parent.length}.`);
    return parent.with(Number(key), withValue(parent[Number(key)], rest, value, origin));
  }
  const mapping = isMapping(parent) ? parent : {};
  if (rest.length === 0 && value === null && Object.hasOwn(mapping, key)) return without(mapping, [key]);
  // An absent key stays named, so that a misspelt one is reported.
  return { ...mapping, [key]: withValue(mapping[key], rest, value, origin) ?? undefined };
}

function without(mapping: Mapping, keys: readonly string[]): Mapping {
  return Object.fromEntries(Object.entries(mapping).filter(([key]) => !keys.includes(key)));
}
