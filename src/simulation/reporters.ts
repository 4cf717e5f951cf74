import type { PacketWatcher } from '../backhaul/packet.js';
import type { Clock } from '../kernel/clock.js';
import { sum } from '../math/lists.js';
import { type Message, payloadOf } from '../protocol/messages/messages.js';
import type { StationLog } from '../protocol/site.js';
import type { Emit } from './events.js';

/** Turns what happens to packets into events. */
export function packetReporter(clock: Clock, emit: Emit): PacketWatcher<Message> {
  return {
    sent: ({ id, from, to, attempt, bytes, message }) =>
      emit({
        atNs: clock.nowNs,
        type: 'send',
        id,
        from,
        to,
        kind: message?.kind ?? 'ack',
        round: message && 'round' in message ? message.round : null,
        attempt,
        scalars: message ? payloadOf(message).scalars : 0,
        bytes,
      }),
    delivered: ({ id, from, to }) => emit({ atNs: clock.nowNs, type: 'deliver', id, from, to }),
    dropped: ({ id, from, to }, cause) => emit({ atNs: clock.nowNs, type: 'drop', id, from, to, cause }),
  };
}

/** Turns a station's reports into events. */
export function stationReporter(station: number, clock: Clock, emit: Emit): StationLog {
  return {
    entered: (state) => emit({ atNs: clock.nowNs, type: 'state', station, state }),
    levelsMoved: (peer, levels) => emit({ atNs: clock.nowNs, type: 'levels', station, peer, levels }),
    solved: (solution, groups, ownedGroups) => {
      const covariances =
        solution.status === 'optimal' ? ownedGroups.map((group) => solution.covariances[groups.indexOf(group)]) : [];
      emit({
        atNs: clock.nowNs,
        type: 'solve',
        station,
        status: solution.status,
        groups: ownedGroups,
        relaxedPowersW: covariances.map(({ eigenvaluesW }) => sum(eigenvaluesW)),
        ranks: covariances.map(({ rank }) => rank),
      });
    },
  };
}
