// Where the packets are. A History has no times of hops, so each hop gets an equal share of a flight.
import type { Hop } from '../../../backhaul/packet.js';
import { Routes, routesOf } from '../../../backhaul/routing.js';
import { NS_PER_MS } from '../../../kernel/duration.js';
import { type History, isLost, type PacketRecord } from '../../../report/run/history.js';
import type { Scenario } from '../../../scenario/scenario.js';
import { measure, TIME } from '../../../scenario/units.js';
import type { Pace } from './pace.js';

export interface Flight {
  packet: PacketRecord;
  /** As far as it got. */
  hops: Hop[];
  landsMs: number;
  /** When it has left the picture, in seconds of play. */
  goneS: number;
}

interface Sighting {
  packet: PacketRecord;
  hop: Hop;
  /** Of the hop. */
  share: number;
  isLost: boolean;
}

/** A loss, or a flight that takes no time, would otherwise never be seen. */
const LINGER_S = { lost: 0.7, instant: 0.2 };

/** In order of sending. */
export function flightsOf(history: History, scenario: Scenario, pace: Pace): Flight[] {
  const routesAt = routesOverTime(history, scenario);
  return history.packets.map((packet) => {
    const { from, to, sentMs, endMs, lostOn } = packet;
    const routes = routesAt(sentMs);
    const hops = isLost(packet) && lostOn ? [...routes.path(from, lostOn[0]), lostOn as Hop] : routes.path(from, to);
    // One that the end of the run overtook must not be seen to arrive.
    const landsMs = endMs ?? sentMs + Math.max(pace.beatMs, 1.25 * (history.endMs - sentMs));
    const lingerS = isLost(packet) ? LINGER_S.lost : landsMs === sentMs ? LINGER_S.instant : 0;
    return { packet, hops, landsMs, goneS: lingerS && pace.secondsAt(landsMs) + lingerS };
  });
}

export function sightingsAt(flights: readonly Flight[], pace: Pace, atMs: number): Sighting[] {
  const nowS = pace.secondsAt(atMs);
  const sightings: Sighting[] = [];
  for (const { packet, hops, landsMs, goneS } of flights) {
    if (packet.sentMs > atMs) break;
    if (atMs < landsMs) {
      // A lost one ends in the middle of its last hop.
      const done = ((atMs - packet.sentMs) / (landsMs - packet.sentMs)) * (hops.length - (isLost(packet) ? 0.5 : 0));
      const at = Math.min(Math.floor(done), hops.length - 1);
      sightings.push({ packet, hop: hops[at], share: done - at, isLost: false });
    } else if (nowS < goneS) sightings.push({ packet, hop: hops.at(-1)!, share: 0.5, isLost: isLost(packet) });
  }
  return sightings;
}

/** The routes in force, to be asked for at rising times. */
function routesOverTime({ script }: History, { backhaul, network }: Scenario): (atMs: number) => Routes {
  const usual = routesOf(backhaul.topology, network.cells);
  if (backhaul.rerouteAfter === 'never') return () => usual;
  const afterNs = measure(TIME, backhaul.rerouteAfter);
  const routes = new Routes(usual.adjacency, usual);
  let known = 0;
  return (atMs) => {
    for (; known < script.length && (script[known].atNs + afterNs) / NS_PER_MS <= atMs; known++) {
      const step = script[known];
      if (step.action === 'cut' || step.action === 'heal')
        for (const [from, to] of step.links) routes.setCut(from, to, step.action === 'cut');
      if (step.action === 'crash' || step.action === 'restart') routes.setDown(step.station, step.action === 'crash');
    }
    return routes;
  };
}
