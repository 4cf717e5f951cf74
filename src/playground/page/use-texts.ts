// The text of each example, with undo. A browser's own undo forgets everything once a control has edited the text.
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Example } from './examples.js';

interface Version {
  texts: string[];
  chosen: number;
  /** What made it: `typing`, or the key that a control sets. */
  source?: string;
  /** What a control changed besides its own key. */
  remark?: string;
}

interface Texts extends Version {
  yaml: string;
  edit(yaml: string, source?: string, remark?: string): void;
  choose(example: number): void;
  /** Undefined where there is nothing to undo, or to redo. */
  undo?(): void;
  redo?(): void;
  download(): void;
}

/** Edits from one source that follow each other within this time are undone together, as a drag or a word. */
const BURST_MS = 1000;
const MOST_VERSIONS = 1000;

export function useTexts(examples: Example[]): Texts {
  const originals = examples.map(({ yaml }) => yaml);
  const [{ versions, at }, setHistory] = useState({ versions: [{ texts: originals, chosen: 0 }] as Version[], at: 0 });
  const [saved, setSaved] = useState(originals);
  const editedMs = useRef(-Infinity);
  const now = versions[at];
  const yaml = now.texts[now.chosen];

  function add(version: Version): void {
    const joins = version.source && version.source === now.source && performance.now() - editedMs.current < BURST_MS;
    const kept = versions.slice(0, joins ? at : at + 1).slice(-MOST_VERSIONS);
    editedMs.current = performance.now();
    setHistory({ versions: [...kept, version], at: kept.length });
  }

  function stepTo(at: number): (() => void) | undefined {
    if (!versions[at]) return undefined;
    return () => {
      editedMs.current = -Infinity;
      setHistory({ versions, at });
    };
  }
  const [undo, redo] = [stepTo(at - 1), stepTo(at + 1)];

  useLayoutEffect(() => {
    const listening = new AbortController();
    function onKey(event: KeyboardEvent): void {
      const key = event.key.toLowerCase();
      if (!(event.ctrlKey || event.metaKey) || event.altKey || (key !== 'z' && key !== 'y')) return;
      event.preventDefault();
      (key === 'y' || event.shiftKey ? redo : undo)?.();
    }
    addEventListener('keydown', onKey, listening);
    if (now.texts.some((text) => !saved.includes(text)))
      addEventListener('beforeunload', (event) => event.preventDefault(), listening);
    return () => listening.abort();
  });

  return {
    ...{ ...now, yaml, undo, redo },
    edit(text, source, remark) {
      if (text !== yaml) add({ texts: now.texts.with(now.chosen, text), chosen: now.chosen, source, remark });
    },
    choose: (chosen) => add({ texts: now.texts, chosen }),
    download() {
      const link = document.createElement('a');
      link.href = URL.createObjectURL(new Blob([yaml], { type: 'application/yaml' }));
      link.download = examples[now.chosen].fileName;
      link.click();
      URL.revokeObjectURL(link.href);
      setSaved([...saved, yaml]);
    },
  };
}
