import type { z } from 'zod';
import { choice } from './fields.js';
import { linkSchema } from './link.js';

export const presetName = choice('none', 'ideal', 'fibre', 'wireless', 'dsl', 'leo', 'geo');
export const presetValues = linkSchema.pick({ latency: true, bandwidth: true }).partial();

type Preset = Required<z.output<typeof presetValues>>;

const PRESETS: Record<z.output<typeof presetName>, Preset> = {
  none: { latency: '5 ms', bandwidth: 'unlimited' },
  ideal: { latency: '2.5 µs', bandwidth: '10 Gbps' },
  fibre: { latency: { uniform: ['5 ms', '10 ms'] }, bandwidth: '100 Mbps' },
  wireless: { latency: { uniform: ['5 ms', '35 ms'] }, bandwidth: '10 Mbps' },
  dsl: { latency: { uniform: ['15 ms', '60 ms'] }, bandwidth: '10 Mbps' },
  leo: { latency: '13 ms', bandwidth: '10 Mbps' },
  geo: { latency: '271 ms', bandwidth: '10 Mbps' },
};

interface Written extends Partial<Preset> {
  preset: keyof typeof PRESETS;
  filledIn?: Partial<Preset>;
}

/**
 * Fills in what is not given, and records that in `filledIn`. A value that still equals its record counts as not
 * given, so a resolved scenario shows the values in force and yet follows a change of preset.
 */
export function withPreset<Section extends Written>(section: Section): Section & Preset {
  const isGiven = (key: string): boolean => {
    const [value, record] = [section, section.filledIn].map((values) => values?.[key as keyof Preset]);
    return value !== undefined && JSON.stringify(value) !== JSON.stringify(record);
  };
  const preset = PRESETS[section.preset];
  const filledIn = Object.fromEntries(Object.entries(preset).filter(([key]) => !isGiven(key)));
  // The preset comes first only to fix the order of the keys.
  return { ...preset, ...section, ...filledIn, filledIn };
}
