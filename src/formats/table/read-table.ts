import { InputError } from '../../errors/input-error.js';
import type { Axis } from '../arrays.js';
import { readLongTable } from './long.js';
import { type ChannelSize, type TableArray, tableOf } from './table.js';
import { readWideTable } from './wide.js';

/** A table is long if a header names its columns, and otherwise wide. Only a wide one needs to be told its `axes`. */
export function readTable(bytes: Uint8Array, size: ChannelSize, axes?: readonly Axis[]): TableArray {
  const table = tableOf(bytes);
  const long = readLongTable(table, size, axes?.includes('time') ?? false);
  if (long && axes?.some((axis) => axis === 'part' || typeof axis === 'number'))
    throw new InputError(
      "channel.axes: a long table's header names its axes, so none can be picked. Leave the key out.",
    );
  return long ?? readWideTable(table, size, axes);
}
