import { COLOURS } from '../page/theme.js';
import { MIXED } from './history/station-log.js';
import type { Key } from './legend.js';

const LOOKS = new Map([
  ['solving', ['solving', COLOURS.blue]],
  ['exchanging', ['waiting for messages', '#bfdff2']],
  ['signalingRank', ['waiting for rank bits', COLOURS.sky]],
  ['recovering', ['recovering beams', COLOURS.orange]],
  ['done', ['done', COLOURS.green]],
  ['down', ['down', '#555555']],
  [MIXED, ['many short states', '#7fa3bd']],
]);

/** How a state is named and coloured. */
export function stateKeyOf(state: string): Key {
  const [label, colour] = LOOKS.get(state) ?? [state, COLOURS.grey];
  return { label, colour, shape: 'box' };
}
