import type { Channel } from '../../../radio/channel.js';
import type { Network } from '../../../radio/network.js';
import { InputError } from '../../input-error.js';
import type { Axis } from '../../schema/axes.js';
import { arrangeChannels } from './arrange-channels.js';
import { checkAxes, DEFAULT_AXES } from './fit-axes.js';
import { readContents } from './formats.js';
import { pickArray } from './pick-array.js';

export interface ChannelFileOptions {
  variable?: string;
  axes?: readonly Axis[];
  /** The file holds `hᴴ`, not `h`. */
  conjugate: boolean;
}

/** One channel per realization in the file. */
export function readChannel(
  bytes: Uint8Array,
  fileName: string,
  { variable, axes = DEFAULT_AXES, conjugate }: ChannelFileOptions,
  network: Network,
): Channel[] {
  try {
    checkAxes(axes);
    const array = pickArray(readContents(bytes, fileName), variable, axes, network);
    return arrangeChannels(array, axes, conjugate, network);
  } catch (error) {
    // The steps leave the file's name to this one place.
    throw error instanceof InputError ? new InputError(`${fileName}: ${error.message}`) : error;
  }
}
