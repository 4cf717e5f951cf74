import type { JSX } from 'preact';
import { useLayoutEffect, useMemo, useRef } from 'preact/hooks';
import { type Fault, faultShading } from '../../report/run/faults.js';
import type { Span } from '../../report/run/history.js';
import { legendOf } from '../../report/run/legend.js';
import { MARGINS, type Panel, specOf } from '../../report/run/panel.js';
import type { Clock } from './stage/time-bar.js';
import { StandingView } from './standing-view.js';
import { useSize } from './use-size.js';

export interface ChartTime extends Omit<Clock, 'endMs'> {
  /** The part of the time axis that is drawn. */
  shown: Span;
  faults: Fault[];
}

interface ChartProps extends ChartTime {
  panel: Panel;
}

/** One of the report's panels. The cursor is an element on top of it, so that moving it draws no chart. */
export function Chart({ panel, faults, atMs, shown, onSeek }: ChartProps): JSX.Element {
  const { fromMs, toMs } = shown;
  const container = useRef<HTMLDivElement>(null);
  const tip = useRef<HTMLDivElement>(null);
  const view = useRef<StandingView | null>(null);
  const width = useSize(container, { width: 0, height: 0 }).width - MARGINS.left - MARGINS.right;
  const pxPerMs = width / (toMs - fromMs);

  useLayoutEffect(() => {
    view.current = new StandingView(container.current!, (_handler, _event, _item, text) => {
      tip.current!.textContent = text ?? '';
    });
    return () => view.current!.close();
  }, []);
  useLayoutEffect(() => {
    if (width > 0) view.current!.show(specOf(panel, shown, faultShading(faults)), width);
  }, [panel, faults, fromMs, toMs, width]);

  function seek({ buttons, clientX }: PointerEvent): void {
    const ms = fromMs + (clientX - container.current!.getBoundingClientRect().left - MARGINS.left) / pxPerMs;
    // No more digits than a pixel is worth, since the time may become a step's.
    const decimals = Math.max(0, Math.ceil(Math.log10(pxPerMs)));
    if (buttons === 1) onSeek(Math.max(fromMs, Math.min(toMs, Number(ms.toFixed(decimals)))));
  }

  const { height, headroom = 8 } = panel;
  return (
    <figure id={panel.id} class="panel">
      <Caption title={panel.title} keys={panel.keys} />
      <div class="plot" onPointerDown={seek} onPointerMove={seek}>
        <div class="chart" ref={container} style={{ height: `${headroom + height + MARGINS.bottom}px` }} />
        <div
          class="cursor"
          style={{
            top: `${headroom}px`,
            height: `${height}px`,
            transform: `translateX(${MARGINS.left + pxPerMs * (atMs - fromMs)}px)`,
          }}
        />
        <div class="tip" ref={tip} />
      </div>
    </figure>
  );
}

export function Caption({ title, keys }: Pick<Panel, 'title' | 'keys'>): JSX.Element {
  // The report's template keeps the labels text.
  const legend = useMemo(() => ({ __html: legendOf(keys).markup }), [keys]);
  return (
    <figcaption>
      <h3>{title}</h3>
      <div dangerouslySetInnerHTML={legend} />
    </figcaption>
  );
}
