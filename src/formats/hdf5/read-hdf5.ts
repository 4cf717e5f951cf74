import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { deserialize } from 'node:v8';
import { InputError } from '../../errors/input-error.js';
import { MOST_HDF5_SECONDS } from '../../errors/limits.js';
import type { Contents } from '../arrays.js';
import { contentsOfVariables, type MatVariable } from '../mat/values.js';

// A process needs the built file, also when this one runs from its source.
const HDF5_READER = new URL('../../../dist/formats/hdf5/process.js', import.meta.url);

const DIALECTS = {
  mat: { title: 'MAT v7.3', cure: "load the file in MATLAB and save it again with save('H.mat', 'H', '-v7')" },
  plain: { title: 'HDF5', cure: 'save the channel alone with numpy.save' },
};

export type Hdf5Reply = Contents | { variables: MatVariable[] } | { refusal: string };

/**
 * Reads a plain HDF5 or MAT v7.3 file in a process of its own. h5wasm loads only asynchronously, while scenarios load
 * synchronously, and on a corrupt file the HDF5 library may crash or never return.
 */
export function readHdf5(bytes: Uint8Array, dialect: keyof typeof DIALECTS = 'plain'): Contents {
  const seconds = MOST_HDF5_SECONDS + Math.floor(bytes.length / 1e6);
  const { status, signal, error, stdout, output } = spawnSync(
    process.execPath,
    [fileURLToPath(HDF5_READER), `${seconds}`, dialect],
    {
      input: bytes,
      // On the last, the reader says that it has run out of time.
      stdio: ['pipe', 'pipe', 'ignore', 'pipe'],
      maxBuffer: Infinity,
    },
  );
  if (status !== 0) {
    const symptom = output?.[3]?.length
      ? `took longer than the limit of ${seconds} s`
      : `failed (${signal ?? error?.message ?? `exit code ${status}`})`;
    const { title, cure } = DIALECTS[dialect];
    throw new InputError(`reading this ${title} file ${symptom}. It may be corrupt. Copy it again, or ${cure}.`);
  }
  const reply = deserialize(stdout) as Hdf5Reply;
  if ('refusal' in reply) throw new InputError(reply.refusal);
  return 'variables' in reply ? contentsOfVariables(reply.variables) : reply;
}
