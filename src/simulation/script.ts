import type { Backhaul } from '../backhaul/backhaul.js';
import type { Message } from '../protocol/messages/messages.js';
import type { ScriptStep } from '../scenario/settings/settings.js';
import type { Emit } from './events.js';
import type { Observer } from './observer.js';
import type { SolveTimes } from './solve-times.js';
import type { Stations } from './stations.js';

/** What a script can touch. */
interface Stage {
  backhaul: Backhaul<Message>;
  stations: Stations;
  solveTimes: SolveTimes;
  observer: Observer;
  emit: Emit;
}

export function playStep(step: ScriptStep, { backhaul, stations, solveTimes, observer, emit }: Stage): void {
  const { atNs } = step;
  switch (step.kind) {
    case 'cut':
    case 'heal':
      emit({ atNs, type: 'script', action: step.kind, links: step.links });
      for (const [from, to] of step.links) backhaul.setCut(from, to, step.kind === 'cut');
      return;
    case 'crash':
      emit({ atNs, type: 'script', action: step.kind, station: step.station });
      backhaul.setDown(step.station, true);
      observer.putOnAir(step.station, null);
      return stations.crash(step.station);
    case 'restart':
      emit({ atNs, type: 'script', action: step.kind, station: step.station });
      backhaul.setDown(step.station, false);
      return stations.restart(step.station);
    case 'set':
      emit({ atNs, type: 'script', action: step.kind, changes: step.changes });
      backhaul.reconfigure(step.conditions.backhaul);
      return solveTimes.reconfigure(step.conditions);
  }
}
