// What a channel file with a time axis adds to its scenario: a deadline, a Doppler shift, and perhaps a warning.
import { LONGEST_NS, NS_PER_MS } from '../kernel/duration.js';
import { autocorrelation } from '../radio/fading.js';
import type { Snapshots } from './channels/arrange.js';
import { isMapping } from './overrides.js';
import type { Problem } from './problems.js';
import { MOST_DOPPLER_HZ } from './schema/channel-fields.js';
import { FREQUENCY, measure, TIME } from './units.js';

/** Of successive snapshots. Clarke's fading has it at just under five snapshots in a Doppler period. */
const LEAST_CORRELATION = 0.6;

type Sections = Record<string, unknown>;

/** Takes out what an earlier reading filled in, since the file or the interval may have changed. */
export function withoutFindings(written: Sections): Sections {
  const without = (section: unknown, key: string): unknown => {
    if (!isMapping(section) || !isMapping(section.filledIn) || !(key in section.filledIn)) return section;
    const { [key]: found, ...others } = section.filledIn;
    const filledIn = Object.keys(others).length > 0 ? others : undefined;
    return { ...section, [key]: section[key] === found ? undefined : section[key], filledIn };
  };
  return { ...written, channel: without(written.channel, 'doppler'), stop: without(written.stop, 'deadline') };
}

/** The values of the keys that the scenario leaves to its file. */
export interface Findings {
  doppler?: string;
  deadline?: string;
}

export function findingsOf(
  { count, changes }: Snapshots,
  { interval, doppler = '0 Hz', deadline }: { interval: string; doppler?: string; deadline: string },
): { findings: Findings; problems: Problem[] } {
  const intervalNs = measure(TIME, interval);
  const lastNs = (count - 1) * intervalNs;
  const last = `${lastNs / NS_PER_MS} ms`;
  const meanChange = changes.reduce((sum, change) => sum + change) / changes.length;
  // A third digit would be the luck of the draw.
  const dopplerHz = Number(dopplerHzFor(meanChange, intervalNs).toPrecision(2));
  const findings = {
    ...(measure(FREQUENCY, doppler) === 0 && { doppler: `${dopplerHz} Hz` }),
    ...(deadline === 'none' && { deadline: last }),
  };

  const problems: Problem[] = [];
  const report = (key: string, message: string): number => problems.push({ path: key.split('.'), message });
  if (!findings.deadline && measure(TIME, deadline) > lastNs)
    report(
      'stop.deadline',
      `${deadline} is past the last of ${count} snapshots, which is at ${last}. Write at most that, or leave the key out.`,
    );
  if (lastNs > LONGEST_NS)
    report('channel.interval', `puts the last of ${count} snapshots past the limit of 1e6 s. Write a shorter time.`);
  if (dopplerHz > MOST_DOPPLER_HZ)
    report(
      'channel.interval',
      `at ${interval}, the snapshots pass the limit of 100 kHz on the Doppler shift. Write a longer time.`,
    );
  return { findings, problems };
}

/** The shift at which Clarke's fading changes as much in an interval. Snapshots cannot show over half a period in each. */
function dopplerHzFor(change: number, intervalNs: number): number {
  // J0's first term, where 1 − J0 would drown in rounding.
  if (change < 1e-6) return (1e9 * Math.sqrt(change)) / (Math.PI * intervalNs);
  let [low, high] = [0, 0.5e9 / intervalNs];
  for (let step = 0; step < 40; step++) {
    const middle = (low + high) / 2;
    if (1 - autocorrelation(middle, intervalNs) < change) low = middle;
    else high = middle;
  }
  return high;
}

export function snapshotWarningsOf({ changes }: Snapshots): string[] {
  const worst = Math.max(...changes);
  if (1 - worst >= LEAST_CORRELATION) return [];
  return [
    `Successive snapshots of the channel are too unlike to interpolate: user ${changes.indexOf(worst)}'s have a ` +
      `correlation of ${(1 - worst).toFixed(2)}, and ${LEAST_CORRELATION} is needed. Between them, the channel is a guess. ` +
      'Save them at a shorter channel.interval, or, if they are separate draws, call their axis realization.',
  ];
}
