/** A user this close to its target has met it. */
const MARGIN_TOLERANCE_DB = 0.001;

/** Per user, its SINR minus its target; null while its station is silent. */
export type Margins = (number | null)[];

export const meetsTarget = (marginDb: number | null): boolean => marginDb !== null && marginDb >= -MARGIN_TOLERANCE_DB;

/** On the air, and below target. */
export const isShort = (marginDb: number | null): boolean => marginDb !== null && marginDb < -MARGIN_TOLERANCE_DB;

/** Of one of a Result's `users`. */
export function missesTarget({ sinrDb, targetDb }: { sinrDb: number | null; targetDb: number }): boolean {
  return sinrDb === null || isShort(sinrDb - targetDb);
}

/** The share of a span in which a user is below target, if its margin moves linearly from one end to the other. */
export function shareInOutage(fromDb: number | null, toDb: number | null): number {
  if (meetsTarget(fromDb) === meetsTarget(toDb)) return meetsTarget(fromDb) ? 0 : 1;
  const [lowDb, highDb] = [Math.min(fromDb!, toDb!), Math.max(fromDb!, toDb!)];
  return 1 - (highDb + MARGIN_TOLERANCE_DB) / (highDb - lowDb);
}

export function worstOf(marginsDb: Margins): number | null {
  return marginsDb.includes(null) ? null : Math.min(...(marginsDb as number[]));
}
