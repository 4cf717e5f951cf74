import type { Result } from '../../simulation/result.js';
import { isModulePath } from '../../scenario/schema/fields.js';
import { traitsOf } from '../../schemes/table.js';
import { COLOURS, TINTS } from '../vega.js';
import { type History, isMixed, type PacketRecord, PAUSED, type StateSpan } from './history.js';
import { box, dashes, type Key, line } from './legend.js';

/** How a run's states and packets are named and coloured. */
export interface Keys {
  ofState: (state: string) => Key;
  ofSpan: (span: StateSpan) => Key;
  ofPacket: (packet: PacketRecord) => Key;
  /** For the legend, in its order. */
  ofArrows: Key[];
}

const YELLOW = '#f0e442';
const LAVENDER = '#a898d8';
const MIXED_KEY = box('many short states', '#7fa3bd');
const RESERVED_STATES = {
  done: box('done', COLOURS.green),
  down: box('down', COLOURS.grey),
  [PAUSED]: box('paused', '#b39b72'),
};
const BUILT_IN_STATES = {
  solving: box('solving', COLOURS.blue),
  exchanging: box('waiting for messages', TINTS.paleBlue),
  signalingRank: box('waiting for rank bits', LAVENDER),
  recovering: box('recovering beams', COLOURS.orange),
  // Guarded pricing has these in place of the two above.
  confirming: box('waiting for verdicts', LAVENDER),
  fitting: box('fitting beams to the levels', COLOURS.orange),
  settling: box('solving in full', YELLOW),
};
const MESSAGE = line('message', COLOURS.black);
const REPEAT = dashes('retransmission', COLOURS.purple);
export const ACK = line('acknowledgement', TINTS.faint);

// For names not listed above. Neither list has a colour that stands for something else.
const STATE_COLOURS = [COLOURS.blue, TINTS.paleBlue, COLOURS.orange, COLOURS.purple, YELLOW, COLOURS.sky];
const MESSAGE_COLOURS = [COLOURS.black, '#c23f8a', '#228844', '#7766dd', '#997700'];

/** A protocol of one's own keeps its names, even those that a built-in scheme also uses. */
export function keysOf({ scenario, computingStates = [] }: Result, { time, traffic, packets }: History): Keys {
  const isOwn = isModulePath(scenario.protocol.scheme);
  const known = { ...(isOwn ? {} : BUILT_IN_STATES), ...RESERVED_STATES };
  const otherStates = [...computingStates, ...time.flatMap(({ msByState }) => Object.keys(msByState))].filter(
    (state) => !Object.hasOwn(known, state),
  );
  // In a built-in scheme's report, purple is time spent retransmitting.
  const taken = [...Object.values(known), ...(isOwn ? [] : [REPEAT])].map(({ colour }) => colour);
  const freeColours = STATE_COLOURS.filter((colour) => !taken.includes(colour));
  const states = new Map([...coloured(otherStates, freeColours, box), ...Object.entries(known)]);
  const namesKinds = !traitsOf(scenario.protocol).hasPlainMessages;
  const named = traffic.map(({ kind }) => kind).filter((kind) => namesKinds && kind !== 'ack');
  const kinds = new Map(coloured(named, MESSAGE_COLOURS, line));

  const ofState = (state: string): Key => states.get(state) ?? box(state, COLOURS.grey);
  const ofPacket = ({ kind, attempt }: PacketRecord): Key =>
    kind === 'ack' ? ACK : (kinds.get(kind) ?? (attempt > 0 ? REPEAT : MESSAGE));
  const drawn = new Set(packets.map(ofPacket));
  const ofArrows = [...kinds.values(), MESSAGE, REPEAT, ACK].filter((key) => drawn.has(key));
  // A repeat of a named message keeps the colour of its kind, so only its dashes tell.
  if (namesKinds && packets.some(({ attempt }) => attempt > 0)) ofArrows.push({ ...REPEAT, colour: TINTS.muted });
  return { ofState, ofSpan: (span) => (isMixed(span) ? MIXED_KEY : ofState(span.state)), ofPacket, ofArrows };
}

function coloured(names: string[], palette: string[], keyOf: typeof box): [string, Key][] {
  return [...new Set(names)].map((name, index) => [name, keyOf(name, colourAt(index, palette))]);
}

/** Past the palette, hues step by the golden angle, so that none comes again. */
export function colourAt(index: number, palette: readonly string[]): string {
  return palette[index] ?? `hsl(${((137.508 * index) % 360).toFixed(2)}, 60%, ${[42, 54, 66][index % 3]}%)`;
}
