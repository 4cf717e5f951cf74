import type { JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { line } from '../../report/run/legend.js';
import { rateCdfOf } from '../../report/run/rates.js';
import { COLOURS, svgOf } from '../../report/vega.js';
import type { Result } from '../../simulation/result.js';
import { Caption } from './chart.js';

const KEYS = [line('this run', COLOURS.blue), line('the pinned run', COLOURS.purple)];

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
      <Caption title="Each user's mean rate" keys={pinned ? KEYS : []} />
      <div class="chart" ref={picture} />
    </figure>
  );
}
