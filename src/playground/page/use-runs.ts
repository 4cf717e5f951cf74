import { useMemo, useState } from 'preact/hooks';
import type { PlayedRun, Progress } from '../messages.js';
import { Engine } from './engine.js';

/** What became of the latest text. `running` is told only of a run that takes long, so that nothing flickers. */
export type Status =
  | { type: 'running'; progress: Progress | null }
  | { type: 'done' }
  | { type: 'cancelled' }
  | { type: 'error'; message: string };

interface Runs {
  /** The last good one. */
  run: PlayedRun | null;
  status: Status;
  /** Whether an answer is still to come. */
  isBusy: boolean;
  start(yaml: string, fileName: string): void;
  cancel(): void;
}

const QUIET_MS = 400;

export function useRuns(): Runs {
  const [run, setRun] = useState<PlayedRun | null>(null);
  const [status, setStatus] = useState<Status>({ type: 'done' });
  const [isBusy, setBusy] = useState(true);

  const actions = useMemo(() => {
    let progress: Progress | null = null;
    let quiet: number | undefined;
    function watch(): void {
      setBusy(true);
      progress = null;
      quiet ??= window.setTimeout(() => setStatus({ type: 'running', progress }), QUIET_MS);
    }
    function end(status: Status): void {
      clearTimeout(quiet);
      quiet = undefined;
      setStatus(status);
      setBusy(false);
    }
    const engine = new Engine((answer) => {
      if (answer.type === 'progress') {
        progress = answer.progress;
        return setStatus((status) => (status.type === 'running' ? { ...status, progress } : status));
      }
      if (answer.type === 'run') setRun(answer.run);
      end(answer.type === 'run' ? { type: 'done' } : answer);
      if (engine.isBusy) watch();
    });
    return {
      start(yaml: string, fileName: string): void {
        watch();
        engine.run(yaml, fileName);
      },
      cancel(): void {
        engine.cancel();
        end({ type: 'cancelled' });
      },
    };
  }, []);
  return { run, status, isBusy, ...actions };
}
