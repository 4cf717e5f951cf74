// The marks that the picture and its legend share. Many marks of a kind are one path, which keeps a frame cheap.
import type { JSX } from 'preact';
import { cssColourOf } from '../../../report/page.js';
import { groupsOf } from '../../../math/lists.js';
import { cross, dash, disc, type Point, square, textOf, triangle } from '../../../report/plane.js';
import type { Service } from '../../../report/run/lacks.js';

const USER_SHAPES = {
  'on target': disc,
  short: triangle,
  'station silent': disc,
  'sent nothing': square,
  'not admitted': square,
  'has left': dash,
};
export const SERVICES = Object.keys(USER_SHAPES) as Service[];

interface Marks {
  points: readonly Point[];
  radiusPx: number;
}

export function UserMarks({ service, points, radiusPx }: Marks & { service: Service }): JSX.Element {
  const d = points.map((at) => USER_SHAPES[service](at, radiusPx)).join('');
  return <path class="stage-users" data-service={service} data-count={points.length} d={d} />;
}

export interface PacketStyle {
  label: string;
  colour: string;
  form: 'message' | 'repeat' | 'ack' | 'lost';
}

export function PacketMarks({ style, points, radiusPx }: Marks & { style: PacketStyle }): JSX.Element {
  const { form, colour } = style;
  const d = points.map((at) => (form === 'lost' ? cross : square)(at, form === 'ack' ? 0.7 * radiusPx : radiusPx));
  return (
    <path
      class="stage-packets"
      data-form={form}
      data-count={points.length}
      style={{ color: cssColourOf(colour) }}
      d={d.join('')}
    />
  );
}

/** Losses on one hop lie on one spot, so their cross says how many they are. */
export function LossCounts({ points, radiusPx }: Marks): JSX.Element {
  return (
    <g class="stage-losses">
      {groupsOf(points, textOf).map(
        ({ 0: { x, y }, length }) =>
          length > 1 && (
            <text key={`${x} ${y}`} x={x + radiusPx + 2} y={y}>
              {length}
            </text>
          ),
      )}
    </g>
  );
}
