// A scheme is a chart, its options, and its traits: what the rest of cobeam needs to know of it.
import type { AnyMachineSnapshot, AnyStateMachine } from 'xstate';
import type { Failure } from '../beamforming/problem.js';
import type { Objective } from '../radio/network.js';
import type { ProtocolSettings } from './station.js';

/** What a protocol's module exports. The built-in schemes export the same. */
export interface SchemeExports {
  /** Its input is the `Station`. One that begins in `down` is sent `start`. `meta.shownAs` renames a state in events. */
  default: AnyStateMachine;
  options?: Readonly<Record<string, unknown>>;
  traits?: Traits;
  /** A built-in scheme that runs in this one's place under any objective but `power`. */
  beyondPower?: SchemeExports;
}

/** The `protocol` keys that only some schemes heed. */
export type HeededKey = 'coordination' | 'neighbours' | 'interference' | 'step' | 'controller';

export interface Traits {
  /** By default `neighbours` alone. Without that key, a station talks to all others. */
  keys?: readonly HeededKey[];
  /** The least and the most of each option that is a number. */
  ranges?: Readonly<Record<string, readonly [least: number, most: number]>>;
  /** By default `power` alone, and for a module all. */
  objectives?: readonly Objective[];
  /** It plans every `protocol.period` and waits for nobody. So `auto` follows the channel and the backhaul, and a run can finish with a station down. */
  pacesItself?: boolean;
  /** Even under `power`. */
  needsPowerLimit?: boolean;
  /** A key whose value it cannot go with, and why. */
  refusal?(
    settings: Pick<ProtocolSettings, 'coordination' | 'neighbours' | 'recovery'>,
  ): { key: string; problem: string } | null;
  /** Its chart under `coordination: guarded`, for a station that has peers. */
  guardedChart?: AnyStateMachine;
  /** `simultaneous` by default. Stations that share the time have the slots that `protocol.reuse` gives. */
  access?: 'simultaneous' | 'time-shared';
  /** It has no rounds, and so follows a fading channel by starting afresh every `protocol.period`. */
  isOneShot?: boolean;
  sendsNothing?: boolean;
  /** Whatever `protocol.neighbours` says. */
  hasNoPeers?: boolean;
  /** It heeds `stop.rounds` itself and rests in `done`, so nobody stops it, and a late message can call it back. */
  endsItself?: boolean;
  /** In `done` it gets `interferenceChanged` whenever another station's beams change. */
  listens?: boolean;
  /** Reports draw all its messages alike, and not by their types. */
  hasPlainMessages?: boolean;
  /** What the host cannot see of a station. */
  standing?(snapshot: AnyMachineSnapshot): Partial<Standing>;
  advice?: Advice;
}

/** Whole sentences for a Result's `reason`. */
export interface Advice {
  /** What to try when it leaves users unserved who could be served. `allSolved`: every last relaxation had an optimum. */
  cure?(settings: ProtocolSettings, ending: { allSolved: boolean; lackedRounds: boolean }): string | undefined;
  /** Why its users miss their targets although every station has solved its problem. */
  shortfall?: string;
  /** What to try when `coordination: stale` leaves users short. */
  stale?: string;
  /** Why rounded messages by themselves leave its users short, and the cure. */
  rounding?: string;
}

/** How far a station has come, for the Result. */
export interface Standing {
  rounds: number;
  hitRoundLimit: boolean;
  /** Why it does not serve its users. */
  failure: Failure | null;
  /** What keeps it from being done: the messages that it awaits, or else the state that it is in. */
  wait: { what: string; from: readonly number[] } | { state: string; cause: 'idle' | 'final' | null } | null;
  /** The type of a message that it got and no state handles. */
  unhandled?: string | undefined;
}

export const heeds = ({ keys = ['neighbours'] }: Traits, key: HeededKey): boolean => keys.includes(key);

export const isPeriodic = ({ isOneShot }: Traits, { fades }: ProtocolSettings): boolean => fades && isOneShot === true;
