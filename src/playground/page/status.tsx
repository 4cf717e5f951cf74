import type { JSX } from 'preact';
import { headlineOf } from '../../report/run/summary.js';
import { activityOf } from '../../simulation/progress.js';
import type { PlayedRun } from '../messages.js';
import type { Status } from './use-runs.js';

interface StatusProps {
  status: Status;
  run: PlayedRun | null;
  onCancel(): void;
  onRetry(): void;
}

/** At the foot of the window, where it is seen from the controls and from the editor, and moves neither. */
export function StatusBar({ status, run, onCancel, onRetry }: StatusProps): JSX.Element {
  const isRunning = status.type === 'running';
  const told = { running: 'Running', cancelled: 'Cancelled.', error: '', done: run && headlineOf(run.result) };
  return (
    <div id="status" class={status.type}>
      <span role="status" aria-live="polite">
        {told[status.type]}
      </span>
      {isRunning && <progress aria-label="Progress" />}
      {isRunning && <span id="progress">{status.progress && activityOf(status.progress)}</span>}
      {/* One button for both, so that it keeps the focus. */}
      {(isRunning || status.type === 'cancelled') && (
        <button onClick={isRunning ? onCancel : onRetry}>{isRunning ? 'Cancel' : 'Run again'}</button>
      )}
      {status.type === 'error' && (
        <pre id="error" role="alert" tabIndex={0}>
          {status.message}
        </pre>
      )}
    </div>
  );
}
