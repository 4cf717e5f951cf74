import type { Random } from '../../kernel/random.js';
import type { Settings } from '../../scenario/settings/settings.js';
import { roundTimeNs } from './times.js';

/** Something that goes wrong for a while. Cuts and crashes aside, it strikes every link. */
export type Fault = { atNs: number; forNs: number } & Trouble;

type Trouble =
  | { kind: 'loss' | 'duplicates'; percent: number }
  /** `percent` of the packets are lost, in bursts of `packets` on average. */
  | { kind: 'bursts'; percent: number; packets: number }
  /** A delay holds every packet up by `extraNs`; reordering holds each up by at most that, and lets it overtake. */
  | { kind: 'delay' | 'reordering'; extraNs: number }
  | { kind: 'cut'; from: number; to: number; bothWays: boolean }
  | { kind: 'crash'; station: number };

const KINDS = ['loss', 'bursts', 'delay', 'duplicates', 'reordering', 'cut', 'crash'] as const;
const MOST_FAULTS = 6;
/** The rest of the time up to a deadline is left for recovery. */
const SHARE_OF_DEADLINE = 0.8;

/** Draws a schedule for a scenario whose run without faults ends at `cleanEndNs`. */
export function drawFaults(settings: Settings, cleanEndNs: number, random: Random): Fault[] {
  const roundNs = roundTimeNs(settings);
  const healedByNs = Math.floor((settings.deadlineNs ?? Infinity) * SHARE_OF_DEADLINE);
  const grainNs = 10 ** Math.max(0, Math.floor(Math.log10(Math.min(roundNs, healedByNs) / 20)));
  const onGrid = (ns: number): number => Math.max(0, Math.floor(ns / grainNs) * grainNs);
  const between = (low: number, high: number): number => low + (high - low) * random();
  const spanNs = Math.max(cleanEndNs, settings.script.at(-1)?.atNs ?? 0);

  const faults: Fault[] = [];
  const drawStartNs = (): number => {
    const last = faults.at(-1);
    const choice = random();
    if (last && choice < 0.35) return between(last.atNs, last.atNs + last.forNs + roundNs);
    // Faults may hold the run up, and its ending with it.
    const endNs = Math.min(spanNs + (last ? random() * last.forNs : 0), healedByNs);
    return choice > 0.75 ? between(endNs - 3 * roundNs, endNs + roundNs) : between(0, endNs);
  };
  for (let left = 1 + below(MOST_FAULTS, random); left > 0; left--) {
    const atNs = onGrid(Math.min(drawStartNs(), healedByNs - grainNs));
    const lengthNs = logUniform(roundNs / 5, Math.max(10 * roundNs, spanNs), random);
    const forNs = Math.max(grainNs, onGrid(Math.min(lengthNs, healedByNs - atNs)));
    faults.push({ atNs, forNs, ...drawTrouble(settings.network.cells, roundNs, random) });
  }
  return faults.sort((a, b) => a.atNs - b.atNs);
}

function drawTrouble(cells: number, roundNs: number, random: Random): Trouble {
  const kind = cells === 1 ? 'crash' : KINDS[below(KINDS.length, random)];
  const station = below(cells, random);
  switch (kind) {
    case 'loss':
    case 'duplicates':
      return { kind, percent: 10 * (1 + below(9, random)) };
    case 'bursts':
      return { kind, percent: 10 * (1 + below(6, random)), packets: 2 + below(7, random) };
    case 'delay':
    case 'reordering':
      return { kind, extraNs: Number(logUniform(roundNs / 2, 10 * roundNs, random).toPrecision(2)) };
    case 'cut':
      return { kind, from: station, to: (station + 1 + below(cells - 1, random)) % cells, bothWays: random() < 0.5 };
    case 'crash':
      return { kind, station };
  }
}

function below(count: number, random: Random): number {
  return Math.floor(count * random());
}

function logUniform(low: number, high: number, random: Random): number {
  return low * (high / low) ** random();
}
