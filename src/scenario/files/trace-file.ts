// A trace as a run needs it, parsed once however many points, runs and jobs name it.
import { createHash } from 'node:crypto';
import { gunzipSync } from 'node:zlib';
import { InputError } from '../../errors/input-error.js';
import { MOST_LINES, MOST_TEXT_BYTES } from '../../errors/limits.js';
import { decodeText } from '../../formats/text.js';
import type { TraceKeys } from '../../formats/trace/keys.js';
import { type LoadedTrace, parseTrace, readingKeyOf } from '../trace.js';

const MOST_KEPT_SAMPLES = 4 * MOST_LINES;

// A sweep holds on to its files' bytes, and so keeps all its traces.
const byBytes = new WeakMap<Uint8Array, Map<string, LoadedTrace>>();
// For bytes that are read or sent anew. The most recently used comes last.
const byHash = new Map<string, LoadedTrace>();

export function loadTrace(bytes: Uint8Array, path: string, keys: TraceKeys): LoadedTrace {
  const reading = readingKeyOf(keys);
  const readings = byBytes.get(bytes) ?? new Map<string, LoadedTrace>();
  const known = readings.get(reading);
  if (known) return known;
  const hash = createHash('sha256').update(bytes).digest('hex') + reading;
  const trace = byHash.get(hash) ?? parseTrace(textOfTrace(bytes, path), path, keys);
  byBytes.set(bytes, readings.set(reading, trace));
  byHash.delete(hash);
  byHash.set(hash, trace);
  let kept = 0;
  for (const [key, { delaysNs }] of [...byHash].reverse()) {
    kept += delaysNs.length;
    if (kept > MOST_KEPT_SAMPLES) byHash.delete(key);
  }
  return trace;
}

/** The limit on a trace's size holds for what it inflates to. */
export function textOfTrace(bytes: Uint8Array, path: string): string {
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return decodeText(bytes, path);
  let inflated: Uint8Array;
  try {
    inflated = gunzipSync(bytes, { maxOutputLength: MOST_TEXT_BYTES });
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === 'ERR_BUFFER_TOO_LARGE')
      throw new InputError(
        `${path}: it inflates to over the limit of ${MOST_TEXT_BYTES / 2 ** 20} MiB. Shorten the trace.`,
      );
    throw new InputError(`${path}: this gzip file is damaged (${message}). Compress or copy it again.`);
  }
  return decodeText(inflated, path);
}
