import type { ComponentChildren, JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { NS_PER_MS } from '../../kernel/duration.js';
import { formatMs } from '../../report/format.js';
import { keysOf } from '../../report/run/keys.js';
import { tellsOfRates } from '../../report/run/rates.js';
import { receiversOf, sequencePanel } from '../../report/run/sequence.js';
import { axisOf, deadlineMsOf, faultsOfRun, thinningOf } from '../../report/run/timeline.js';
import type { Written } from '../edit-yaml.js';
import type { PlayedRun } from '../messages.js';
import { Chart, type ChartTime } from './chart.js';
import { Menu } from './menu.js';
import { airPanelsOf, commonAxisOf } from './panels.js';
import { RateCdf } from './rate-cdf.js';
import type { ScriptEdit } from './stage/clicks.js';
import { Stage } from './stage/stage.js';
import { useZoom } from './use-zoom.js';

interface PlayerProps {
  run: PlayedRun;
  pinned: PlayedRun | null;
  /** The scenario as it is written now; null if cobeam refuses it. */
  written: Written | null;
  onEdit(edit: ScriptEdit): void;
  /** What stands under the charts. */
  children: ComponentChildren;
}

const MOST_STRETCH = 1024;

/** All that follows the time shown, so that playing redraws nothing else. */
export function Player({ run, pinned, written, onEdit, children }: PlayerProps): JSX.Element {
  // It outlasts a run that ends before it, as when a slider is dragged there and back.
  const [soughtMs, onSeek] = useState(0);
  const [showsAll, setShowsAll] = useState(false);
  const [showsSequence, setShowsSequence] = useState(false);
  const axis = useMemo(() => commonAxisOf(pinned ? [run, pinned] : [run]), [run, pinned]);
  const thinning = useMemo(() => thinningOf(run), [run]);
  // A click's step may end the run early. The axis then stays, until more than the script changes.
  const setting = useMemo(() => JSON.stringify({ ...run.result.scenario, script: [] }), [run]);
  const [kept, keep] = useState({ setting, endMs: 0 });
  const [stretch, setStretch] = useState(1);
  const limitMs = Math.max(axis.endMs, deadlineMsOf(run.result.scenario));
  const usualMs = Math.min(
    limitMs,
    Math.max(showsAll ? axis.endMs : axis.openingMs, 1.1 * lastStepMs(run), kept.setting === setting ? kept.endMs : 0),
  );
  const endMs = Math.min(limitMs, stretch * usualMs);
  const time = { atMs: Math.min(soughtMs, endMs), endMs, onSeek };
  const drawn = { ...axis, endMs: Math.max(axis.endMs, endMs) };
  const panels = useMemo(() => airPanelsOf(run, pinned, drawn), [run, pinned, drawn.endMs]);
  const faults = useMemo(() => faultsOfRun(run, drawn), [run, drawn.endMs]);
  const { shown, zoomIn, zoomOut } = useZoom(time.atMs, endMs);
  const charted = { atMs: time.atMs, onSeek, shown, faults };

  function edit(scriptEdit: ScriptEdit): void {
    onSeek(time.atMs);
    keep({ setting, endMs: Math.max(usualMs, endMs) });
    setStretch(Math.min(stretch, 1));
    onEdit(scriptEdit);
  }
  const stretchBy = (factor: number): void =>
    setStretch(Math.max(1 / MOST_STRETCH, Math.min(MOST_STRETCH, (factor * endMs) / usualMs)));

  return (
    <>
      <div id="player">
        <Stage run={run} {...time} written={written} onEdit={edit} />
        <div>
          {panels.map((panel) => (
            <Chart key={panel.id} panel={panel} {...charted} />
          ))}
          <p class="note stage-zoom">
            About the time shown{' '}
            <button disabled={!zoomIn} onClick={zoomIn}>
              Zoom in
            </button>{' '}
            <button disabled={!zoomOut} onClick={zoomOut}>
              Zoom out
            </button>{' '}
            · Time axis <button onClick={() => stretchBy(0.5)}>Halve</button>{' '}
            <button onClick={() => stretchBy(2)}>Double</button>
          </p>
          {axis.openingMs < axis.endMs && (
            <label class="note">
              <input type="checkbox" checked={showsAll} onChange={() => setShowsAll(!showsAll)} /> Show all{' '}
              {formatMs(axis.endMs, 3)}, though nothing new happens
            </label>
          )}
          {thinning && <p class="note">{thinning}</p>}
          {children}
          {tellsOfRates(run.result) && <RateCdf result={run.result} pinned={pinned?.result} />}
        </div>
      </div>
      <details onToggle={({ currentTarget }) => setShowsSequence(currentTarget.open)}>
        <summary>Sequence chart</summary>
        {showsSequence && <Sequence run={run} {...charted} />}
      </details>
    </>
  );
}

const lastStepMs = ({ history }: PlayedRun): number => (history.script.at(-1)?.atNs ?? 0) / NS_PER_MS;

function Sequence({ run, faults, ...time }: ChartTime & { run: PlayedRun }): JSX.Element {
  const { result, history } = run;
  const receivers = receiversOf(history);
  const [chosen, choose] = useState(-1);
  const whole = useMemo(() => sequencePanel(history, keysOf(result, history), faults, axisOf(run)), [run, faults]);
  const receiver = receivers[chosen]?.[0] ?? whole.params![0].value;
  const panel = useMemo(() => ({ ...whole, params: [{ name: 'receiver', value: receiver }] }), [whole, receiver]);
  return (
    <>
      {receivers.length > 0 && (
        <label class="note">
          Packets to <Menu value={receiver} options={receivers} onChoose={choose} />
        </label>
      )}
      <Chart panel={panel} faults={faults} {...time} />
    </>
  );
}
