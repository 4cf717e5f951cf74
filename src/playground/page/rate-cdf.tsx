import type { JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { type Key, legendOf } from '../../report/run/panel.js';
import { rateCdfOf } from '../../report/run/rates.js';
import { COLOURS, svgOf } from '../../report/vega.js';
import type { Result } from '../../simulation/result.js';

const KEYS: Key[] = [
  { label: 'this run', colour: COLOURS.blue, shape: 'line' },
  { label: 'the pinned run', colour: COLOURS.purple, shape: 'line' },
];

/** The report's CDF of the users' rates. It has no time axis, so a still picture does. */
export function RateCdf({ result, pinned }: { result: Result; pinned?: Result }): JSX.Element {
  const picture = useRef<HTMLDivElement>(null);
  useEffect(() => {
    let isCurrent = true;
    const runs = (pinned ? [result, pinned] : [result]).map((each, at) => ({ result: each, colour: KEYS[at].colour }));
    svgOf(rateCdfOf(runs)).then((svg) => isCurrent && (picture.current!.innerHTML = svg), reportError);
    return () => void (isCurrent = false);
  }, [result, pinned]);
  return (
    <figure id="rate-cdf">
      <figcaption>
        <h3>Each user's mean rate</h3>
        {pinned && <div dangerouslySetInnerHTML={{ __html: legendOf(KEYS).markup }} />}
      </figcaption>
      <div class="chart" ref={picture} />
    </figure>
  );
}
