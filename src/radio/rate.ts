import { log } from '../kernel/exp-log.js';
import { fromDb, type Network } from './network.js';

/** The bit/s/Hz that data coded for this SINR carries. */
export const rateAt = (codedDb: number, { gapDb, max }: Network['rate']): number =>
  Math.min(log(1 + fromDb(codedDb - gapDb)) / Math.LN2, max);
