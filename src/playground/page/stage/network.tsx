// The picture of the network, and the pointing at it. The packets have a layer of their own, so a frame repaints no more.
import type { JSX } from 'preact';
import { useMemo, useRef, useState } from 'preact/hooks';
import type { Edge } from '../../../backhaul/topology.js';
import { indicesOf, range } from '../../../math/lists.js';
import { cssColourOf } from '../../../report/page.js';
import { between, cross, type Point, textOf } from '../../../report/plane.js';
import type { Service } from '../../../report/run/lacks.js';
import { useSize } from '../use-size.js';
import { actionOn, type Aim, cutsOf, nameOf, type Target } from './clicks.js';
import { sightingsAt } from './flights.js';
import { type Curve, curveOf, isInARow, type Layout, layoutOf, pathOf, pointOn, targetAt } from './layout.js';
import type { ShownLinks } from './links.js';
import { LossCounts, PacketMarks, type PacketStyle, SERVICES, UserMarks } from './marks.js';
import { type Faults, hopKey } from './moment.js';
import { LOST, type Scene, type StationNow } from './scene.js';

interface NetworkProps {
  scene: Scene;
  atMs: number;
  faults: Faults;
  stations: StationNow[];
  services: Service[];
  links: ShownLinks;
  /** Null where stations are too few to need selecting. */
  selected: number | null;
  /** The station whose users are tied to it by lines. */
  traced: number | null;
  selectedUser: number | null;
  /** Under the pointer, or focused. */
  aimed: Aim | null;
  /** Whether a click on the station would only select it. */
  wouldSelect(station: number): boolean;
  onAim(target: Aim | null): void;
  onSelect(station: number): void;
  onPress(target: Aim): void;
}

const MOVES: Partial<Record<string, (at: number, count: number) => number>> = {
  ArrowRight: (at, count) => (at + 1) % count,
  ArrowDown: (at, count) => (at + 1) % count,
  ArrowLeft: (at, count) => (at + count - 1) % count,
  ArrowUp: (at, count) => (at + count - 1) % count,
  Home: () => 0,
  End: (_, count) => count - 1,
};

const isSame = (a: Aim | null, b: Aim | null): boolean => JSON.stringify(a) === JSON.stringify(b);

export function Network(props: NetworkProps): JSX.Element {
  const { scene, atMs, faults, stations, services, links, selected, traced, selectedUser, aimed } = props;
  const { wouldSelect, onAim, onSelect, onPress } = props;
  const frame = useRef<HTMLDivElement>(null);
  const size = useSize(frame, { width: 480, height: 280 });
  const layout = useMemo(() => layoutOf(scene.result.scenario, scene.map, size), [scene, size]);
  const curveAt = useMemo(() => curvesOf(layout), [layout]);

  // The stations are one tab stop and the links another; the arrow keys move within each.
  const [stops, setStops] = useState<{ station: Target; link: Target | null }>({ station: 0, link: null });
  const buttonIn = (group: readonly Target[], stop: Target | null, at: number): JSX.IntrinsicElements['g'] => ({
    role: 'button',
    tabindex: (group.some((each) => isSame(each, stop)) ? isSame(group[at], stop) : at === 0) ? 0 : -1,
    onFocus: ({ currentTarget }) => {
      setStops({ ...stops, [typeof group[at] === 'number' ? 'station' : 'link']: group[at] });
      // A pointer may mean something nearer than what it lands on.
      if (currentTarget.matches(':focus-visible')) onAim(group[at]);
    },
    // A click on a station may focus a link that crosses it, and then take that link away.
    onBlur: () => isSame(group[at], aimed) && onAim(null),
    onKeyDown: (event) => {
      const next = MOVES[event.key]?.(at, group.length);
      if (event.altKey || event.ctrlKey || event.metaKey) return;
      if (next !== undefined) {
        (event.currentTarget.parentElement!.children[next] as SVGElement).focus();
        if (typeof group[next] === 'number') onSelect(group[next]);
      } else if (event.key !== 'Enter' && event.key !== ' ') return;
      else if (!event.repeat) onPress(group[at]);
      event.preventDefault();
    },
  });

  const pointedAt = ({ clientX, clientY }: MouseEvent): Aim | null => {
    const { left, top } = frame.current!.getBoundingClientRect();
    return targetAt({ x: clientX - left, y: clientY - top }, layout, links.clickable);
  };
  const aim = (event: MouseEvent): void => {
    const target = pointedAt(event);
    if (!isSame(target, aimed)) onAim(target);
  };

  const ground = useMemo(() => {
    const pathOfAll = (edges: Edge[]): string => edges.map((edge) => pathOf(curveAt(edge))).join('');
    const isCut = (edge: Edge): boolean => cutsOf(faults, edge).length > 0;
    return (
      <svg aria-hidden="true">
        <path class="stage-cells" d={layout.cells.map((corners) => `M${corners.map(textOf).join('L')}z`).join('')} />
        <path class="stage-sites" d={layout.rims.map((corners) => `M${corners.map(textOf).join('L')}`).join('')} />
        <path class="stage-backdrop" d={pathOfAll(links.backdrop.filter((edge) => !isCut(edge)))} />
        <path class="stage-backdrop cut" d={pathOfAll(links.backdrop.filter(isCut))} />
      </svg>
    );
  }, [layout, links, faults]);
  const users = useMemo(
    () =>
      SERVICES.map((service) => (
        <UserMarks
          key={service}
          service={service}
          points={layout.users.filter((_, user) => services[user] === service)}
          radiusPx={layout.userPx}
        />
      )),
    [layout, services],
  );

  // On top of all, so that no mark covers them.
  const labels = useMemo(() => {
    const ringed = new Set([...scene.worst.map(({ user }) => user), ...(selectedUser === null ? [] : [selectedUser])]);
    return (
      <g class="stage-labels" aria-hidden="true">
        {[...ringed].map((user) => (
          <circle
            key={user}
            data-user={user}
            data-selected={user === selectedUser || undefined}
            cx={layout.users[user].x}
            cy={layout.users[user].y}
            r={layout.userPx + 3}
          />
        ))}
        {layout.stations.map(({ x, y }, station) => (
          <text key={`station ${station}`} x={x} y={y} font-size={Math.max(8, 0.72 * layout.stationPx)}>
            {station}
          </text>
        ))}
      </g>
    );
  }, [layout, selectedUser]);
  const tied = traced === null ? [] : indicesOf(scene.cellOfUser, traced);
  const ties = tied.map((user) => `M${textOf(layout.stations[traced!])}L${textOf(layout.users[user])}`);

  const packetPx = Math.max(2, 0.22 * layout.stationPx);
  const inFront = useMemo(() => new Set(links.clickable.flatMap(([a, b]) => [hopKey(a, b), hopKey(b, a)])), [links]);
  const [near, distant] = [new Map<PacketStyle, Point[]>(), new Map<PacketStyle, Point[]>()];
  for (const { packet, hop, share, isLost } of sightingsAt(scene.flights, scene.pace, atMs)) {
    const style = isLost ? LOST : scene.styleOf.get(packet)!;
    const packets = isLost || inFront.has(hopKey(...hop)) ? near : distant;
    if (!packets.has(style)) packets.set(style, []);
    // An acknowledgement often leaves with a message, and would hide behind it.
    packets.get(style)!.push(pointOn(curveAt(hop), share, (style.form === 'ack' ? 3.6 : 1.5) * packetPx));
  }

  const isRow = !scene.map && isInARow(stations.length, scene.result.scenario.backhaul.topology);
  const indices = range(stations.length);
  return (
    <div class="stage-picture" data-row={isRow || undefined} ref={frame}>
      {ground}
      <svg aria-hidden="true">
        <g class="stage-distant">{marksOf(distant, 0.7 * packetPx)}</g>
        {marksOf(near, packetPx)}
      </svg>
      <svg
        role="group"
        aria-label="The network"
        class={aimed === null ? undefined : 'aiming'}
        onPointerMove={aim}
        onPointerLeave={({ pointerType }) => pointerType !== 'touch' && onAim(null)}
        onClick={(event) => {
          const target = pointedAt(event);
          onAim(target);
          // A double click would crash the station that it selects, or heal the link that it cuts.
          if (target !== null && event.detail < 2) onPress(target);
        }}
      >
        <path class="stage-ties" data-count={ties.length} d={ties.join('')} />
        <g role="toolbar" aria-label="Stations">
          {stations.map((now, station) => (
            <g
              key={station}
              class="stage-station"
              data-station={station}
              data-aimed={station === aimed || undefined}
              data-state={now.key.label}
              aria-label={`${wouldSelect(station) ? 'select' : actionOn(station, faults)} ${nameOf(station)}`}
              transform={`translate(${textOf(layout.stations[station])})`}
              {...buttonIn(indices, selected ?? stops.station, station)}
            >
              <StationMark now={now} radiusPx={layout.stationPx} isSelected={station === selected} />
            </g>
          ))}
        </g>
        <g role="toolbar" aria-label="Links">
          {links.clickable.map((edge, at) => (
            <g
              key={String(edge)}
              class="stage-link"
              data-link={edge.join('-')}
              data-aimed={isSame(edge, aimed) || undefined}
              data-cuts={cutsOf(faults, edge).length}
              aria-label={`${actionOn(edge, faults)} ${nameOf(edge)}`}
              {...buttonIn(links.clickable, stops.link, at)}
            >
              <LinkMark curve={curveAt(edge)} cutCurves={cutsOf(faults, edge).map(curveAt)} />
            </g>
          ))}
        </g>
        {users}
        {labels}
        <LossCounts points={near.get(LOST) ?? []} radiusPx={packetPx} />
      </svg>
    </div>
  );
}

function marksOf(packets: Map<PacketStyle, Point[]>, radiusPx: number): JSX.Element[] {
  return [...packets].map(([style, points]) => (
    <PacketMarks key={`${style.form} ${style.label}`} style={style} points={points} radiusPx={radiusPx} />
  ));
}

function curvesOf(layout: Layout): (hop: readonly [number, number]) => Curve {
  const curves = new Map<string, Curve>();
  return (hop) => {
    const key = hopKey(...hop);
    if (!curves.has(key)) curves.set(key, curveOf(layout, hop));
    return curves.get(key)!;
  };
}

/** Each half of a link is the hop that leaves that end, as in the report. */
function LinkMark({ curve, cutCurves }: { curve: Curve; cutCurves: Curve[] }): JSX.Element {
  const firstHalfOf = ([from, control, to]: Curve): string =>
    pathOf([from, between(from, control, 0.5), pointOn([from, control, to], 0.5)]);
  return (
    <>
      <path class="halo" d={pathOf(curve)} />
      {cutCurves.length < 2 && <path class="wire" d={pathOf(curve)} />}
      {cutCurves.length > 0 && <path class="wire cut" d={cutCurves.map(firstHalfOf).join('')} />}
    </>
  );
}

interface StationMarkProps {
  now: StationNow;
  radiusPx: number;
  isSelected: boolean;
}

/** The colour is a thick rim, so that the number reads on any of them. */
function StationMark({ now, radiusPx: r, isSelected }: StationMarkProps): JSX.Element {
  const corner = { x: 0.8 * r, y: -0.8 * r };
  const badgePx = Math.max(3, 0.3 * r);
  return (
    <>
      <circle class="halo" r={r + 5} />
      {isSelected && <circle class="selection" r={r + 2.5} />}
      <circle class="body" r={r} style={{ fill: cssColourOf(now.key.colour) }} />
      {now.isCrashed && <path class="crashed" d={cross({ x: 0, y: 0 }, r + 1)} />}
      <circle class="face" r={Math.max(0.6 * r, Math.min(6.5, r - 2))} />
      {now.isPaused && (
        <g class="paused" transform={`translate(${textOf(corner)}) scale(${badgePx / 4})`}>
          <circle r="6" />
          <path d="M-1.7,-3v6M1.7,-3v6" />
        </g>
      )}
    </>
  );
}
