import type { Hash } from '../kernel/hash.js';
import type { RunEvent } from './events.js';

/** Adds every field of an event. The frequent ones are spelt out, which is several times as fast as `hash.add`. */
export function addEvent(hash: Hash, event: RunEvent): Hash {
  if (event.type === 'script') return hash.add(event);
  hash.number(event.atNs).text(event.type);
  switch (event.type) {
    case 'state':
      return hash.number(event.station).text(event.state).endObject();
    case 'solve':
      hash.number(event.station).text(event.status);
      return hash.numbers(event.groups).numbers(event.relaxedPowersW).numbers(event.ranks).endObject();
    case 'levels':
      return hash.number(event.station).number(event.peer).numbers(event.levels).endObject();
    case 'transmit':
      return hash.number(event.station).number(event.powerW).endObject();
    case 'send':
      hash.number(event.id).number(event.from).number(event.to).text(event.kind).number(event.round);
      return hash.number(event.attempt).number(event.scalars).number(event.bytes).endObject();
    case 'deliver':
      return hash.number(event.id).number(event.from).number(event.to).endObject();
    case 'drop':
      return hash.number(event.id).number(event.from).number(event.to).text(event.cause).endObject();
    case 'measure':
      return hash.number(event.sumPowerW).numbers(event.marginsDb).endObject();
  }
}
