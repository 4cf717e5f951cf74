export type SchemeName = 'centralized' | 'distributed' | 'common' | 'fixed' | 'nulling' | 'orthogonal';

export type StepSettings = { kind: 'adaptive' } | { kind: 'constant' | 'diminishing'; size: number };

/** What every station is configured with. */
export interface ProtocolSettings {
  scheme: SchemeName;
  coordination: 'barrier' | 'stale' | 'guarded';
  /** Null for twice the mean latency. */
  waitForNs: number | null;
  /** `[cell][user]`, in multiples of the user's noise; entries for a cell's own users are unused. */
  startingLevels: number[][];
  step: StepSettings;
  recovery: 'polished' | 'randomization' | 'none';
  randomizations: number;
  controller: number | null;
  roundLimit: number;
  tolerance: number;
}
