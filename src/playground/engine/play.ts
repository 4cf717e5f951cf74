// One run of the page's text, as `cobeam run` would make it.
import { type AnyStateMachine, type InspectionEvent, isMachineSnapshot } from 'xstate';
import { InputError } from '../../errors/input-error.js';
import { type Note, notesOf } from '../../report/run/notes.js';
import { HistoryRecorder } from '../../report/run/recorder.js';
import type { FileStore } from '../../scenario/decode.js';
import { checkRealization } from '../../scenario/settings.js';
import { limitsOf, type RunProgress } from '../../simulation/progress.js';
import { run } from '../../simulation/run.js';
import { NEEDS_NODE } from '../bundled-files.js';
import type { PlayedRun, Progress } from '../messages.js';
import { readText, settleText } from '../read-text.js';
import { statechartOf } from './statechart.js';

export function play(
  { yaml, fileName }: { yaml: string; fileName: string },
  store: FileStore,
  tell: (progress: Progress) => void,
): PlayedRun {
  const { scenario, settings } = settleText(readText(yaml, fileName), store);
  const { realization = 0 } = scenario;
  checkRealization(settings, realization);
  const recorder = new HistoryRecorder(settings.network, settings.measure.shortfallDb, settings);
  let chart: AnyStateMachine | undefined;
  const inspect = (event: InspectionEvent): void => {
    // A chart may have actors of its own.
    if (chart || event.type !== '@xstate.snapshot' || event.actorRef.sessionId !== event.rootId) return;
    if (isMachineSnapshot(event.snapshot)) chart = event.snapshot.machine;
  };
  const events = { next: recorder.record.bind(recorder) };
  const limits = limitsOf(settings);
  const onProgress = (progress: RunProgress): void => tell({ ...progress, ...limits });
  const result = run(scenario, settings, { realization, events, inspect, onProgress });
  return {
    result,
    history: recorder.finish(result),
    statechart: chart ? statechartOf(chart, settings.modules.scheme !== undefined) : null,
    notes: [...notesAt('info', settings.readings), ...notesAt('warn', settings.warnings), ...notesOf(result)],
  };
}

const notesAt = (level: Note['level'], lines: string[]): Note[] => lines.map((message) => ({ level, message }));

const NODE_GLOBAL = /ReferenceError: .*\b(process|Buffer)\b.*$/;

export function messageOf(error: unknown): string {
  if (error instanceof InputError) return error.message.replace(NODE_GLOBAL, `$1 needs Node, which ${NEEDS_NODE}`);
  return `${error}\nThis is a fault in cobeam, unless the browser ran out of memory. Please report it, with the scenario.`;
}
