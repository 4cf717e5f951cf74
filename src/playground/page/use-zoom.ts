import { useRef, useState } from 'preact/hooks';
import type { Span } from '../../report/run/history.js';

interface Zoom {
  /** The part of the axis that the charts draw. */
  shown: Span;
  /** Undefined at the limit. */
  zoomIn?(): void;
  zoomOut?(): void;
}

const MOST_ZOOM = 1024;

/** The part is centred on the time shown, and then holds still until that time leaves it. */
export function useZoom(atMs: number, endMs: number): Zoom {
  const [zoom, setZoom] = useState(1);
  const shown = useRef({ fromMs: 0, toMs: 0, lengthMs: 0 });
  const { fromMs, toMs, lengthMs: wasMs } = shown.current;
  const lengthMs = endMs / zoom;
  if (lengthMs !== wasMs || atMs < fromMs || atMs > toMs) {
    const startMs = Math.max(0, Math.min(atMs - lengthMs / 2, endMs - lengthMs));
    shown.current = { fromMs: startMs, toMs: startMs + lengthMs, lengthMs };
  }
  return {
    shown: shown.current,
    zoomIn: zoom < MOST_ZOOM ? () => setZoom(2 * zoom) : undefined,
    zoomOut: zoom > 1 ? () => setZoom(zoom / 2) : undefined,
  };
}
