import { range } from '../../math/lists.js';
import type { Network } from '../../radio/network.js';
import type { Scenario } from '../../scenario/scenario.js';
import type { Result } from '../../simulation/result.js';
import type { ExportedArray } from './exported-array.js';
import { encodeMat } from './mat-writer.js';
import { encodeNpy } from './npy-writer.js';

/** By extension, the bytes of the file that holds a run's beamformers. */
export const EXPORT_FORMATS: Partial<Record<string, (result: Result, network: Network) => Buffer>> = {
  '.mat': (result, network) =>
    encodeMat({
      W: beamformerMatrix(result),
      convention: conventionOf(result.scenario),
      cellOfGroup: row(network.cellOfGroup.map((cell) => cell + 1)),
      groupOfUser: row(network.groupOfUser.map((group) => group + 1)),
      noiseW: row(network.noiseW),
      targetDb: row(network.targetDb),
      sinrDb: row(result.users.map(({ sinrDb }) => sinrDb ?? -Infinity)),
      sumPowerW: row([result.sumPowerW]),
      feasible: row([Number(result.feasible)]),
    }),
  '.npy': (result) => encodeNpy(beamformerMatrix(result)),
};

/**
 * How to use W, in words. The weights are the same under either `conjugate`: the file's numbers were conjugated on the
 * way in, so the user's own `H*w` is our `hᴴw`.
 */
export function conventionOf({ channel }: Scenario): string {
  const layout = isAntennaFirst(channel) ? 'W is antennas x groups' : 'W is groups x antennas';
  const received = channel.model === 'file' && channel.conjugate ? 'sum(h .* w)' : 'sum(conj(h) .* w)';
  return `${layout}; a user with channel h receives ${received}`;
}

/** Groups take the place that users have in the channel file. */
function isAntennaFirst(channel: Scenario['channel']): boolean {
  const axes = channel.model === 'file' ? channel.axes : undefined;
  return axes?.find((axis) => axis === 'antenna' || axis === 'user' || axis === 'userBlock') === 'antenna';
}

function beamformerMatrix({ beamformers: { re, im }, scenario }: Result): Required<ExportedArray> {
  const [groups, antennas] = [re.length, re[0].length];
  if (isAntennaFirst(scenario.channel)) return { shape: [antennas, groups], re: re.flat(), im: im.flat() };
  const byAntenna = (beams: number[][]): number[] =>
    range(antennas).flatMap((antenna) => beams.map((beam) => beam[antenna]));
  return { shape: [groups, antennas], re: byAntenna(re), im: byAntenna(im) };
}

function row(values: readonly number[]): ExportedArray {
  return { shape: [1, values.length], re: values };
}
