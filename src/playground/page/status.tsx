import type { JSX } from 'preact';
import { headlineOf } from '../../report/run/summary.js';
import { activityOf } from '../../simulation/progress.js';
import type { PlayedRun, Progress } from '../messages.js';
import type { Status } from './use-runs.js';

interface StatusProps {
  status: Status;
  run: PlayedRun | null;
  /** With which each error's line begins. */
  fileName: string;
  onCancel(): void;
  onRetry(): void;
}

/** At the foot of the window, where it is seen from the controls and from the editor, and moves neither. */
export function StatusBar({ status, run, fileName, onCancel, onRetry }: StatusProps): JSX.Element {
  const isRunning = status.type === 'running';
  const told = { running: 'Running', cancelled: 'Cancelled.', error: '', done: run && headlineOf(run.result) };
  const lines = status.type === 'error' ? status.message.split('\n') : [];
  const errors = lines.filter((line) => line.startsWith(`${fileName}:`)).length;
  return (
    <div id="status" class={status.type}>
      <span role="status" aria-live="polite">
        {told[status.type]}
      </span>
      {isRunning && <progress aria-label="Progress" value={shareOf(status.progress)} />}
      {isRunning && <span id="progress">{status.progress && activityOf(status.progress, status.progress)}</span>}
      {/* One button for both, so that it keeps the focus. */}
      {(isRunning || status.type === 'cancelled') && (
        <button onClick={isRunning ? onCancel : onRetry}>{isRunning ? 'Cancel' : 'Run again'}</button>
      )}
      {errors > 1 && <b id="error-count">{errors} errors</b>}
      {status.type === 'error' && (
        <pre id="error" role="alert" tabIndex={0}>
          {status.message}
        </pre>
      )}
    </div>
  );
}

/** Of the limit that is nearest. A run may end before it. */
function shareOf(progress: Progress | null): number | undefined {
  if (progress?.stage !== 'simulating') return undefined;
  const { rounds, roundLimit, atMs, deadlineMs } = progress;
  return Math.max(rounds / (roundLimit || Infinity), atMs / (deadlineMs || Infinity)) || undefined;
}
