/** Who serves whom, and what each user needs. Every cell has one station and at least one group. */
export interface Network {
  readonly cells: number;
  readonly antennas: number;
  readonly cellOfGroup: readonly number[];
  readonly groupOfUser: readonly number[];
  readonly cellOfUser: readonly number[];
  /** Per user. */
  readonly targetDb: readonly number[];
  /** Per user. */
  readonly noiseW: readonly number[];
}
