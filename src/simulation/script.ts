import type { Backhaul } from '../backhaul/backhaul.js';
import type { Network } from '../radio/network.js';
import type { ScriptStep } from '../scenario/settings.js';
import type { Envelope } from '../station/host.js';
import type { Emit } from './events.js';
import type { Stations } from './stations.js';

/** What a script acts on. */
interface Stage {
  backhaul: Backhaul<Envelope>;
  stations: Stations;
  emit: Emit;
  /** Null if the step leaves the users and their targets as they are. */
  changeNetwork(network: Network | null): void;
}

/** Announces a step of the script, and then carries it out. */
export function playStep(step: ScriptStep, { backhaul, stations, emit, changeNetwork }: Stage): void {
  const { atNs } = step;
  switch (step.kind) {
    case 'cut':
    case 'heal':
      emit({ atNs, type: 'script', action: step.kind, links: step.links });
      for (const [from, to] of step.links) backhaul.setCut(from, to, step.kind === 'cut');
      return;
    case 'crash':
    case 'restart':
      emit({ atNs, type: 'script', action: step.kind, station: step.station });
      backhaul.setDown(step.station, step.kind === 'crash');
      return stations[step.kind](step.station);
    case 'set':
      emit({ atNs, type: 'script', action: step.kind, changes: step.changes });
      backhaul.reconfigure(step.conditions.backhaul);
      stations.reconfigure(step.conditions);
      return changeNetwork(step.network);
    case 'pause':
    case 'resume':
      emit({ atNs, type: 'script', action: step.kind, station: step.station });
      return stations[step.kind](step.station);
    case 'leave':
    case 'join':
      emit({ atNs, type: 'script', action: step.kind, users: step.users });
      return changeNetwork(step.network);
    case 'drop':
    case 'delay': {
      const { from, to, packet, byNs } = step;
      const chosen = { from, to, packet };
      emit({
        atNs,
        type: 'script',
        ...(step.kind === 'drop' ? { action: 'drop', ...chosen } : { action: 'delay', ...chosen, byNs }),
      });
      return backhaul.delayPacket(from, to, packet, byNs);
    }
  }
}
