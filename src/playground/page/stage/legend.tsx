import type { JSX } from 'preact';
import { cssColourOf } from '../../../report/page.js';
import { isLost } from '../../../report/run/history.js';
import { PacketMarks, SERVICES, UserMarks } from './marks.js';
import { servicesOf } from './moment.js';
import { LOST, type Scene } from './scene.js';

const CENTRE = [{ x: 7, y: 7 }];

/** A key for each mark that the run has at any time, so that the legend holds still while it plays. */
export function Legend({ scene: { history, result, keys, styleOf } }: { scene: Scene }): JSX.Element {
  const states = new Map(history.states.flat().map((span) => [keys.ofSpan(span).label, keys.ofSpan(span).colour]));
  const services = new Set(history.air.flatMap((air) => servicesOf(air, result.scenario)));
  const packets = [...new Set(styleOf.values()), ...(history.packets.some(isLost) ? [LOST] : [])];
  const rows: [string, JSX.Element[]][] = [
    [
      'Stations',
      [...states].map(([label, colour]) =>
        entry(
          label,
          <circle cx="7" cy="7" r="4" fill="none" stroke-width="3" style={{ stroke: cssColourOf(colour) }} />,
        ),
      ),
    ],
    [
      'Users',
      SERVICES.filter((service) => services.has(service)).map((service) =>
        entry(service, <UserMarks service={service} points={CENTRE} radiusPx={3.5} />),
      ),
    ],
    [
      'Packets',
      packets.map((style) => entry(style.label, <PacketMarks style={style} points={CENTRE} radiusPx={3.5} />)),
    ],
    [
      'Links',
      history.script.some(({ action }) => action === 'cut')
        ? [entry('cut', <path class="wire cut" d="M0,7h14" />)]
        : [],
    ],
  ];
  return (
    <div class="stage-legend">
      {rows.map(
        ([heading, entries]) =>
          entries.length > 0 && (
            <span key={heading} class="stage-keys">
              <b>{heading}</b>
              {entries}
            </span>
          ),
      )}
    </div>
  );
}

function entry(label: string, mark: JSX.Element): JSX.Element {
  return (
    <span class="one-line" title={label}>
      <svg width="14" height="14" aria-hidden="true">
        {mark}
      </svg>
      {label}
    </span>
  );
}
