import type { Channel } from '../../../../radio/channel.js';
import type { Network } from '../../../../radio/network.js';
import { InputError } from '../../../input-error.js';
import type { Axis } from '../../../schema/axes.js';
import { decodeText } from '../../../text/decode.js';
import { findDelimiter } from '../../../text/delimiters.js';
import { linesOf } from '../../../text/lines.js';
import { parseComplex } from '../../../text/numbers.js';
import { arrangeChannels } from '../arrange-channels.js';
import { checkAxes } from '../fit-axes.js';
import type { ChannelFileOptions } from '../read-channel.js';
import { findHeader } from './header.js';
import { readLongTable } from './long.js';
import type { Table, TableArray } from './values.js';
import { readWideTable } from './wide.js';

/** One channel per realization. A table holds one array, so `variable` is not needed. */
export function readTableChannel(
  bytes: Uint8Array,
  fileName: string,
  { axes, conjugate }: ChannelFileOptions,
  network: Network,
): Channel[] {
  try {
    if (axes) checkAxes(axes);
    const array = readTable(bytes, network, axes);
    return arrangeChannels(array, array.axes, conjugate, network);
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${fileName}: ${error.message}`) : error;
  }
}

/** A table is long if a header names its columns, and otherwise wide. `axes` are the scenario's, if it gives any. */
function readTable(bytes: Uint8Array, network: Network, axes?: readonly Axis[]): TableArray {
  const text = decodeText(bytes);
  const lines = linesOf(text, (line) => `line ${line}`);
  if (lines.length === 0) throw new InputError('the table has no rows. Save it again, or correct channel.path.');
  const table: Table = {
    lines,
    delimiter: findDelimiter(lines, (field) => parseComplex(field) !== undefined),
    endsAbruptly: text.endsWith(lines.at(-1)!.text),
  };
  const header = findHeader(table);
  return header ? readLongTable(table, header, network) : readWideTable(table, network, axes);
}
