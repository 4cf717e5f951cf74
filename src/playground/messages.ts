// What passes between the page and the engine, which runs in a web worker.
import type { History } from '../report/run/history.js';
import type { Note } from '../report/run/notes.js';
import type { RunLimits, RunProgress } from '../simulation/progress.js';
import type { Result } from '../simulation/result.js';

/** What `cobeam play` puts in the page. */
export interface Opening {
  /** The scenario. Its text is the page's only state: every control and click edits it. */
  yaml: string;
  /** What messages and the download call it. */
  fileName: string;
  /** The bundled protocols, as `protocol.scheme` names them in `yaml`. */
  ownSchemes: string[];
}

/** A chart's top-level states and the ways between them. */
export interface Statechart {
  initial: string;
  /** `shownAs` is the name under which a History records the state. */
  states: { name: string; shownAs: string }[];
  /** `from` is null for an arrow that leaves any state. */
  arrows: { from: string | null; to: string; label: string }[];
}

export interface PlayedRun {
  result: Result;
  history: History;
  /** Null if no station ever started. */
  statechart: Statechart | null;
  /** What `cobeam run` would log: files read, warnings, and expectations missed. */
  notes: Note[];
}

export type Progress = RunProgress & RunLimits;

export type Answer =
  | { type: 'progress'; progress: Progress }
  | { type: 'run'; run: PlayedRun }
  /** In the words of the command line. */
  | { type: 'error'; message: string };

/** `files` is the JSON of the BundledFiles. */
export type WorkerRequest = { type: 'open'; files: string } | { type: 'run'; yaml: string; fileName: string };

export type WorkerReply = Answer | { type: 'started' };
