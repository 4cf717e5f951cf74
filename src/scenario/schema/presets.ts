import type { z } from 'zod';
import { choice } from './fields.js';
import { fillIn } from './filled-in.js';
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

export function withPreset<Section extends Written>(section: Section): Section & Preset {
  return fillIn(section, PRESETS[section.preset]);
}
