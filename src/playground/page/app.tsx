import type { JSX } from 'preact';
import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import type { PlayedRun } from '../messages.js';
import { Controls } from './controls.js';
import { stepsIn, withoutStep, withSetting, withStep, writtenIn } from '../edit-yaml.js';
import { download, Editor, Steps } from './editor.js';
import { opening } from './engine.js';
import { Figures, Headline, Notes, OtherFigures } from './figures.js';
import { PinnedNote } from './pinned.js';
import { Player } from './player.js';
import { StatusBar } from './status.js';
import { useRuns } from './use-runs.js';

/** Half-typed text is mostly wrong, and its errors would only distract. */
const TYPING_MS = 350;

export function App(): JSX.Element {
  const [yaml, setYaml] = useState(opening.yaml);
  const [discarded, setDiscarded] = useState<string | null>(null);
  const [pinned, setPinned] = useState<PlayedRun | null>(null);
  const { run, status, isBusy, start, cancel } = useRuns();
  const written = useMemo(() => writtenIn(yaml), [yaml]);
  const typing = useRef<number | undefined>(undefined);
  useLayoutEffect(() => start(opening.yaml), [start]);

  function change(text: string, afterMs = 0): void {
    setYaml(text);
    setDiscarded(null);
    clearTimeout(typing.current);
    if (afterMs > 0) typing.current = window.setTimeout(() => start(text), afterMs);
    else start(text);
  }

  function reset(): void {
    change(discarded ?? opening.yaml);
    if (discarded === null) setDiscarded(yaml);
  }

  const isOutdated = status.type !== 'done';
  const rival = pinned === run ? null : pinned;
  return (
    <>
      <header>
        <h1>
          cobeam playground <span>{opening.fileName}</span>
        </h1>
        <button disabled={!run || run === pinned} onClick={() => setPinned(run)}>
          Pin this run
        </button>
        <button disabled={yaml === opening.yaml && discarded === null} onClick={reset}>
          {discarded === null ? 'Reset' : 'Undo reset'}
        </button>
        <button onClick={() => download(yaml, opening.fileName)}>Download YAML</button>
      </header>
      <Controls
        written={written}
        ownSchemes={opening.ownSchemes}
        onSet={(key, value) => change(withSetting(yaml, key, value))}
      />
      <StatusBar status={status} run={run} onCancel={cancel} onRetry={() => change(yaml)} />
      <main aria-busy={isBusy}>
        {run && (
          <div id="run" class={isOutdated ? 'outdated' : undefined}>
            <Headline run={run} isOutdated={isOutdated} />
            {pinned && <PinnedNote pinned={pinned.result} result={run.result} onUnpin={() => setPinned(null)} />}
            <Figures result={run.result} pinned={rival?.result} />
            <Player
              run={run}
              pinned={rival}
              written={status.type === 'error' ? null : written}
              onEdit={(edit) => change('add' in edit ? withStep(yaml, edit.add) : withoutStep(yaml, edit.remove))}
            >
              <Steps steps={stepsIn(written)} onRemove={(index) => change(withoutStep(yaml, index))} />
            </Player>
          </div>
        )}
        <div class="columns">
          <Editor yaml={yaml} isRefused={status.type === 'error'} onType={(text) => change(text, TYPING_MS)} />
          {run && (
            <div class={isOutdated ? 'outdated' : undefined}>
              <Notes run={run} />
              <OtherFigures result={run.result} pinned={rival?.result} />
            </div>
          )}
        </div>
      </main>
    </>
  );
}
