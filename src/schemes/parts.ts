// The small parts that the built-in charts share. In all of them the context is the station's memory, which the
// actions change in place, and every decision is a guard.
import type { Failure } from '../beamforming/problem.js';
import { indicesOf, zeroList } from '../math/lists.js';
import type { Traits } from '../station/scheme.js';
import type { Beams, Message, Size, Solved, Station } from '../station/station.js';

type Part = (context: never, event: never) => unknown;
type Named<Parts extends Record<string, Part>> = {
  [Name in keyof Parts]: (args: { context: Parameters<Parts[Name]>[0]; event: unknown }) => ReturnType<Parts[Name]>;
};

/** Makes actions, guards or delays of plain functions of the context and the event. */
export function named<Parts extends Record<string, Part>>(parts: Parts): Named<Parts> {
  const entries = Object.entries(parts).map(([name, part]) => [
    name,
    ({ context, event }: { context: never; event: never }): unknown => part(context, event),
  ]);
  return Object.fromEntries(entries);
}

type AtStation = { station: Station<unknown> };

export const solveTime = ({ station }: AtStation): number => station.solveTimeMs();
/** Only `stale` gives up on a message. */
export const waitFor = ({ station }: AtStation): number =>
  station.coordination === 'stale' ? station.waitForMs : Infinity;
export const hasRestarted = ({ station }: AtStation): boolean => station.restarts > 0;

/** Makes a solve known once its time is up, and puts it on the air. Without new beamformers, the old ones stay there. */
export function publish({ station, solved }: AtStation & { solved: Solved | null }): void {
  station.recordSolve(solved!);
  if (solved!.beams) station.transmit(solved!.beams);
}

export const failureIn = (solved: Pick<Solved, 'failure'> | null, problem: string): Failure | null =>
  solved?.failure ? { ...solved.failure, problem } : null;

export const cannotBeGuarded =
  (schemeAndWhy: string): Traits['refusal'] =>
  ({ coordination }) => {
    const problem = `guarded cannot go with scheme: ${schemeAndWhy}. Write barrier or stale, or scheme: distributed.`;
    return coordination === 'guarded' ? { key: 'coordination', problem } : null;
  };

/** With those who have left, so that the lists in messages keep their places. */
export const usersOf = (station: Station<unknown>, cell = station.cell): number[] =>
  indicesOf(station.network.cellOfUser, cell);

export function powerOf({ re, im }: Beams): number {
  let powerW = 0;
  for (let group = 0; group < re.length; group++)
    for (let at = 0; at < re[group].length; at++)
      powerW += re[group][at] * re[group][at] + im[group][at] * im[group][at];
  return powerW;
}

/** With each row passed through `change`. */
export const mapRows = ({ re, im }: Beams, change: (row: number[], at: number) => number[]): Beams => ({
  re: re.map(change),
  im: im.map(change),
});

export const scaled = (beams: Beams, factorOf: (group: number) => number): Beams =>
  mapRows(beams, (row, group) => row.map((entry) => entry * factorOf(group)));

/** The noise and interference from other cells that a user can bear beside these gains, and still have its target. */
export function withstood(
  { cell, network }: Station<unknown>,
  gains: number[][],
  user: number,
  targetRatio: number,
): number {
  const own = indicesOf(network.cellOfGroup, cell).indexOf(network.groupOfUser[user]);
  return gains.reduce(
    (total, byUser, group) => total + (group === own ? byUser[user] / targetRatio : -byUser[user]),
    0,
  );
}

/** By cell, how often each station has restarted; then how often all have started cold, and last how often the network has changed. It rides in every message's header, and is empty until any has. */
export type Epoch = readonly number[];

/** A message as a chart gets it. */
export type Heard<Body> = Body & { from: number; epoch: Epoch };

/** The restarts that a station has heard of. Messages from before one of them belong to an earlier epoch. */
export class Restarts {
  epoch: Epoch = [];

  constructor(private readonly station: Station<unknown>) {
    if (station.restarts > 0) this.learn({ epoch: this.only(station.cell, station.restarts) });
  }

  isNews({ epoch }: { epoch: Epoch }): boolean {
    return epoch.some((restarts, cell) => restarts > (this.epoch[cell] ?? 0));
  }

  isOutdated({ epoch }: { epoch: Epoch }): boolean {
    return this.epoch.some((restarts, cell) => restarts > (epoch[cell] ?? 0));
  }

  /** Of a message's restarts or, for `networkChanged`, of a change that has all start over as a restart does. */
  learn({ epoch = this.only(-1, this.station.changes) }: { epoch?: Epoch }): void {
    this.epoch = epoch.map((restarts, cell) => Math.max(restarts, this.epoch[cell] ?? 0));
  }

  /** In `epoch` if given, and else in its own. */
  coldStarts(epoch = this.epoch): number {
    return epoch[this.station.network.cells] ?? 0;
  }

  /** Its next message has the peers start cold too. */
  callColdStart(): void {
    this.learn({ epoch: this.only(-2, this.coldStarts() + 1) });
  }

  send(to: number, message: Message, size: Size): void {
    this.station.send(to, Object.assign(message, { epoch: this.epoch }), { size });
  }

  private only(at: number, count: number): Epoch {
    return zeroList(this.station.network.cells + 2).with(at, count);
  }
}

export const tellsOfRestart = ({ restarts }: { restarts: Restarts }, message: { epoch: Epoch }): boolean =>
  restarts.isNews(message);

/** One peer's messages of the rounds. Those of a later round are kept for that round. */
export class RoundInbox<Body extends { round: number }> {
  private readonly byRound = new Map<number, Body>();
  private taken: Body | undefined;

  isFresh({ round }: Body): boolean {
    return round > (this.taken?.round ?? -1);
  }

  file(message: Body): void {
    if (this.isFresh(message)) this.byRound.set(message.round, message);
  }

  has(round: number): boolean {
    return this.byRound.has(round);
  }

  /** The message of `round` or, failing that, the newest from before it. */
  take(round: number): Body | undefined {
    for (const message of this.byRound.values()) {
      if (message.round > round) continue;
      if (this.isFresh(message)) this.taken = message;
      this.byRound.delete(message.round);
    }
    return this.taken;
  }
}
