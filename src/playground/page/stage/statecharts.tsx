import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { range } from '../../../math/lists.js';
import { cssColourOf } from '../../../report/page.js';
import { FONT } from '../../../report/vega.js';
import { Menu } from '../menu.js';
import { type Diagram, diagramOf, LINE_PX, type Ruler, shortened } from './diagram.js';
import type { Scene, StationNow } from './scene.js';

interface StatechartsProps {
  scene: Scene;
  stations: StationNow[];
  /** Null to show every station's. */
  selected: number | null;
  onSelect(station: number): void;
}

const FONT_PX = 11;
/** Room for a count beside a state's name. */
const COUNT_ROOM = ' 00';

export function Statecharts({ scene, stations, selected, onSelect }: StatechartsProps): JSX.Element {
  const { statechart } = scene;
  const [hasLabels, setHasLabels] = useState(false);
  const hasCounts = selected !== null;
  // A dragged slider brings the same chart again and again.
  const diagram = useMemo(
    () => statechart && diagramOf(statechart, hasLabels, rulerOf(hasCounts ? COUNT_ROOM : '')),
    [JSON.stringify(statechart), hasLabels, hasCounts],
  );
  const options = range(stations.length).map((station) => [station, `Station ${station}`] as const);
  if (!diagram) return <p class="stage-charts note">No station ever started, so there is no statechart.</p>;

  const countOf = (state: string | null): number => stations.filter((now) => now.state === state).length;
  const isInChart = (state: string | null): boolean =>
    state !== null && diagram.boxes.some((box) => box.state === state);
  const outside = stations.filter(({ state }) => !isInChart(state)).map(({ key }) => key.label);
  const others = [...new Set(outside)].map((label) => `${label}: ${outside.filter((each) => each === label).length}`);
  return (
    <div class="stage-charts" role="group" aria-label="Statecharts">
      <div class="stage-charts-bar">
        {hasCounts && <Menu aria-label="Selected station" value={selected} options={options} onChoose={onSelect} />}
        <label>
          <input type="checkbox" checked={hasLabels} onChange={() => setHasLabels(!hasLabels)} /> Label the arrows
        </label>
      </div>
      <div class={`stage-diagrams${hasLabels ? ' labelled' : ''}`}>
        {(hasCounts ? [selected] : range(stations.length)).map((station) => (
          <Chart
            key={station}
            station={station}
            now={stations[station]}
            diagram={diagram}
            colourOf={(state) => cssColourOf(scene.keys.ofState(state).colour)}
            countOf={hasCounts ? countOf : null}
          />
        ))}
      </div>
      {hasCounts && (
        <p class="note stage-counts">
          A number is how many stations are in that state.{others.length > 0 && ` Elsewhere, ${others.join(', ')}.`}
        </p>
      )}
    </div>
  );
}

function rulerOf(suffix: string): Ruler {
  const context = document.createElement('canvas').getContext('2d')!;
  context.font = `${FONT_PX}px ${FONT}`;
  return (text) => context.measureText(text + suffix).width;
}

interface ChartProps {
  station: number;
  now: StationNow;
  diagram: Diagram;
  colourOf(state: string): string;
  countOf: ((state: string) => number) | null;
}

function Chart({ station, now, diagram, colourOf, countOf }: ChartProps): JSX.Element {
  const { x, y, width, height, start, boxes } = diagram;
  const words = now.isPaused && now.state !== null ? `paused in ${now.state}` : now.key.label;
  const head = `stage-head-${station}`;
  const arrows = useMemo(() => <Arrows diagram={diagram} head={head} />, [diagram, head]);
  return (
    <figure data-chart={station} style={{ '--width': `${width}px` }}>
      <figcaption title={words}>
        <b class="one-line">Station {station}</b> <span class="one-line">{words}</span>
      </figcaption>
      <svg
        role="img"
        aria-label={`Statechart of station ${station}: ${words}`}
        viewBox={`${x} ${y} ${width} ${height}`}
        font-size={FONT_PX}
      >
        <circle class="start" cx={start.x} cy={start.y} r="3" />
        {arrows}
        {boxes.map(({ state, text, x, y, width, height }, at) => {
          const count = state !== null && countOf?.(state);
          return (
            <g
              key={at}
              class={state === null ? 'any' : 'state'}
              data-state={state}
              aria-current={state !== null && state === now.state ? 'true' : undefined}
              style={{ color: state === null ? undefined : colourOf(state) }}
            >
              <title>{state ?? text}</title>
              <rect x={x - width / 2} y={y - height / 2} width={width} height={height} rx="6" />
              <text x={x} y={y}>
                {text}
                {count ? <tspan class="count"> {count}</tspan> : null}
              </text>
            </g>
          );
        })}
      </svg>
    </figure>
  );
}

function Arrows({ diagram: { arrows }, head }: { diagram: Diagram; head: string }): JSX.Element {
  return (
    <g>
      <marker id={head} viewBox="0 0 6 6" refX="6" refY="3" markerWidth="5" markerHeight="5" orient="auto">
        <path d="M0,0L6,3L0,6z" />
      </marker>
      {arrows.map(({ path, labels }, at) => (
        <path key={at} class="arrow" d={path} marker-end={`url(#${head})`}>
          {labels.length > 0 && <title>{labels.join('\n')}</title>}
        </path>
      ))}
      {arrows.map(
        ({ labels, labelAt }) =>
          labelAt &&
          labels.map((label, line) => (
            <text key={label} class="label" x={labelAt.x} y={labelAt.y + LINE_PX * (line - (labels.length - 1) / 2)}>
              <title>{label}</title>
              {shortened(label)}
            </text>
          )),
      )}
    </g>
  );
}
