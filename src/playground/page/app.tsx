import type { JSX } from 'preact';
import { useLayoutEffect, useMemo, useState } from 'preact/hooks';
import type { PlayedRun } from '../messages.js';
import { Controls } from './controls.js';
import { stepsIn, withoutStep, withSetting, withStep, writtenIn } from '../edit-yaml.js';
import { Editor, Steps } from './editor.js';
import { opening } from './engine.js';
import { EXAMPLES } from './examples.js';
import { Figures, Headline, Notes, OtherFigures } from './figures.js';
import { Menu } from './menu.js';
import { PinnedNote } from './pinned.js';
import { Player } from './player.js';
import { StatusBar } from './status.js';
import { useRuns } from './use-runs.js';
import { useTexts } from './use-texts.js';

/** Half-typed text is mostly wrong, and its errors would only distract. */
const TYPING_MS = 350;

const MENU = [{ ...opening, label: opening.fileName }, ...EXAMPLES];

export function App(): JSX.Element {
  const { yaml, chosen, source, remark, edit: change, choose, undo, redo, download } = useTexts(MENU);
  const [pinned, setPinned] = useState<PlayedRun | null>(null);
  const { run, status, isBusy, start, cancel } = useRuns();
  const { yaml: original, fileName } = MENU[chosen];
  const written = useMemo(() => writtenIn(yaml), [yaml]);
  const expected = useMemo(() => JSON.stringify(writtenIn(original)?.expect), [original]);
  useLayoutEffect(() => {
    if (source !== 'typing') return start(yaml, fileName);
    const timer = setTimeout(() => start(yaml, fileName), TYPING_MS);
    return () => clearTimeout(timer);
  }, [yaml, fileName]);

  function set(key: string, value: unknown, needs: Record<string, string> = {}): void {
    const others = Object.entries(needs);
    const text = others.reduce((text, other) => withSetting(text, ...other), withSetting(yaml, key, value));
    const also = others.map((other) => other.join(': ')).join(' and ');
    change(text, key, also && `For ${value}, the page also wrote ${also}.`);
  }

  const isOutdated = status.type !== 'done';
  const rival = pinned === run ? null : pinned;
  return (
    <>
      <header>
        <h1>cobeam playground</h1>
        <Menu
          aria-label="Example"
          value={chosen}
          options={MENU.map(({ label }, at) => [at, label])}
          onChoose={choose}
        />
        <button disabled={!run || isOutdated || run === pinned} onClick={() => setPinned(run)}>
          Pin this run
        </button>
        <button disabled={!pinned} onClick={() => setPinned(null)}>
          Unpin
        </button>
        <button disabled={!undo} title="Ctrl+Z" onClick={undo}>
          Undo
        </button>
        <button disabled={!redo} title="Ctrl+Shift+Z" onClick={redo}>
          Redo
        </button>
        <button disabled={yaml === original} onClick={() => change(original)}>
          Reset
        </button>
        <button onClick={download}>Download YAML</button>
      </header>
      <Controls key={chosen} written={written} ownSchemes={chosen === 0 ? opening.ownSchemes : []} onSet={set} />
      <StatusBar
        status={status}
        run={run}
        fileName={fileName}
        onCancel={cancel}
        onRetry={() => start(yaml, fileName)}
      />
      <main aria-busy={isBusy} class={isOutdated && run ? 'outdated' : undefined}>
        <div id="desk">
          <Editor yaml={yaml} isRefused={status.type === 'error'} onType={(text) => change(text, 'typing')} />
          <section id="summary" aria-label="Summary" tabIndex={0}>
            {run && <Headline result={run.result} isOutdated={isOutdated} />}
            {remark && <p id="remark">{remark}</p>}
            {run && pinned && <PinnedNote pinned={pinned.result} result={run.result} />}
            {run && (
              <Notes run={run} inheritsExpect={yaml !== original && JSON.stringify(written?.expect) === expected} />
            )}
          </section>
        </div>
        {run && (
          <div id="run">
            <Figures result={run.result} pinned={rival?.result} />
            <Player
              run={run}
              pinned={rival}
              written={status.type === 'error' ? null : written}
              onEdit={(edit) => change('add' in edit ? withStep(yaml, edit.add) : withoutStep(yaml, edit.remove))}
            >
              <Steps steps={stepsIn(written)} onRemove={(index) => change(withoutStep(yaml, index))} />
            </Player>
            <OtherFigures result={run.result} pinned={rival?.result} />
          </div>
        )}
      </main>
    </>
  );
}
