import type { Objective } from '../radio/network.js';

/** The figures that judge an objective, besides the power spent. On a fading channel the last instant says little. */
export function soughtBy(objective: Objective, isFading: boolean, rates: string[]): string[] {
  const sought: Record<Objective, string[]> = {
    power: [],
    admit: [isFading ? 'outage' : 'servedUsers'],
    'max-min': [isFading ? 'sinrP5Db' : 'worstMarginDb'],
    'proportional-fair': rates,
    'sum-rate': rates,
  };
  return sought[objective];
}
