import type { JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { oneLineOf } from '../../report/format.js';
import { isMapping } from '../../scenario/overrides.js';

interface EditorProps {
  yaml: string;
  isRefused: boolean;
  onType(yaml: string): void;
}

/** Its lines are numbered, since errors name them. */
export function Editor({ yaml, isRefused, onType }: EditorProps): JSX.Element {
  const gutter = useRef<HTMLPreElement>(null);
  const area = useRef<HTMLTextAreaElement>(null);
  // After an undo, the caret goes to the end of what changed, and not to the end of the text.
  useLayoutEffect(() => {
    const was = area.current!.value;
    if (was === yaml) return;
    let same = 0;
    while (same < was.length && was.at(-1 - same) === yaml.at(-1 - same)) same++;
    area.current!.value = yaml;
    if (was !== '') area.current!.setSelectionRange(yaml.length - same, yaml.length - same);
  }, [yaml]);
  return (
    <div class="editor">
      <pre ref={gutter} aria-hidden="true">
        {yaml
          .split('\n')
          .map((_, index) => index + 1)
          .join('\n')}
      </pre>
      <textarea
        id="yaml"
        ref={area}
        aria-label="Scenario YAML"
        wrap="off"
        spellcheck={false}
        autocapitalize="off"
        autocomplete="off"
        aria-invalid={isRefused}
        aria-describedby={isRefused ? 'error' : undefined}
        onInput={({ currentTarget }) => onType(currentTarget.value)}
        onScroll={({ currentTarget }) => gutter.current!.scrollTo(0, currentTarget.scrollTop)}
      />
    </div>
  );
}

export function Steps({ steps, onRemove }: { steps: unknown[]; onRemove(index: number): void }): JSX.Element {
  const heading = useRef<HTMLHeadingElement>(null);
  function remove(index: number): void {
    // The last button goes away, and would take the focus with it.
    if (index === steps.length - 1) heading.current!.focus({ preventScroll: true });
    onRemove(index);
  }
  return (
    <section>
      <h2 ref={heading} tabIndex={-1}>
        Script
      </h2>
      {steps.length === 0 && <p class="note">No steps yet. Move to a time, then click a link or a station.</p>}
      <ol id="steps">
        {steps.map(wordsOf).map((words, index) => (
          <li key={index}>
            <span>{words}</span>
            <button aria-label={`Remove ${words}`} onClick={() => remove(index)}>
              Remove
            </button>
          </li>
        ))}
      </ol>
    </section>
  );
}

function wordsOf(step: unknown): string {
  if (!isMapping(step) || typeof step.at !== 'string') return oneLineOf(step);
  const { at, ...actions } = step;
  const words = Object.entries(actions).map(([action, what]) => `${action} ${oneLineOf(what)}`);
  return `${at}: ${words.join(', ')}`;
}
