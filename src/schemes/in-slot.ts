// A station that has one of several time slots needs a higher SINR there for the same rate.
import { atRateTimes } from '../radio/access.js';
import { fromDb, type Network, toDb } from '../radio/network.js';
import type { Station } from '../station/station.js';

/** Out of any station's reach, yet small enough that a level far below it keeps its digits. */
const HIGHEST_TARGET_DB = 300;

export const inSlotDb = ({ slots, network }: Station<unknown>, sinrDb: number): number =>
  toDb(atRateTimes(slots, fromDb(sinrDb), network.rate));

/** The station for a chart that knows nothing of slots: its targets, and the SINRs that it measures and codes for, hold within its own. */
export function withinSlot<Options>(station: Station<Options>): Station<Options> {
  const { slots, marginDb } = station;
  if (slots === 1) return station;
  const overAllSlotsDb = (sinrDb: number): number => toDb(atRateTimes(1 / slots, fromDb(sinrDb), station.network.rate));
  const aimDb = (targetDb: number): number =>
    Math.min(inSlotDb(station, targetDb - marginDb), HIGHEST_TARGET_DB) + marginDb;
  const networks = new WeakMap<Network, Network>();
  const view: Pick<Station, 'network' | 'measureSinr' | 'transmit'> = {
    get network() {
      const { network } = station;
      if (!networks.has(network)) networks.set(network, { ...network, targetDb: network.targetDb.map(aimDb) });
      return networks.get(network)!;
    },
    measureSinr: () => station.measureSinr().map((sinrDb) => (sinrDb === null ? null : inSlotDb(station, sinrDb))),
    transmit: (beams, { codedDb } = {}) =>
      station.transmit(beams, {
        codedDb: codedDb && Array.from(codedDb, (sinrDb) => (sinrDb === null ? null : overAllSlotsDb(sinrDb))),
      }),
  };
  // Not a copy, since a script changes the station's members.
  return Object.setPrototypeOf(view, station);
}
