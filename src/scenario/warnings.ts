// What is worth a word about a scenario that runs.
import { didYouMean } from '../errors/wording.js';
import { builtInOf, traitsOf } from '../schemes/table.js';
import type { Scenario } from './scenario.js';
import { hasGeometry } from './schema/channel.js';
import { measure, POWER } from './units.js';

/** More than a macro station has. */
const HIGH_POWER_W = 100;
/** Thermal noise is far below this, and the noise that goes with channels of unit gain far above. */
const PHYSICAL_NOISE_W = 1e-6;

/** What to tell of a run in physical units in which nothing kept a station from an unlikely power; else null. */
export function powerWarningOf({ network, channel }: Scenario, peakPowerW: number): string | null {
  if (!(peakPowerW > HIGH_POWER_W) || [network.maxPower].flat().some((limit) => limit !== 'none')) return null;
  const isPhysical = (noise: string): boolean => /dBm/i.test(noise) || measure(POWER, noise) <= PHYSICAL_NOISE_W;
  if (!hasGeometry(channel) && ![network.noise].flat().some(isPhysical)) return null;
  return (
    `A station transmitted ${Number(peakPowerW.toPrecision(4))} W, and nothing limits its power. ` +
    'Set network.maxPower, such as 40 W, to keep to what a real one can do.'
  );
}

/** What to tell of a run that `ranAway`, with the cures that fit its settings. */
export function runawayWarningOf({ network, protocol }: Scenario): string {
  const { keys = ['neighbours'] } = traitsOf(protocol);
  const { coordination, neighbours } = protocol;
  const hasLimit = [network.maxPower].flat().every((limit) => limit !== 'none');
  return [
    'The power ran away, to over 1,000 times what the users would need without interference.',
    `${hasLimit ? 'Lower' : 'Set'} network.maxPower to what a station can transmit.`,
    keys.includes('coordination') &&
      coordination === 'stale' &&
      'Stations that go on with old messages can drive each other up: try protocol.coordination: barrier.',
    keys.includes('neighbours') &&
      neighbours !== 'all' &&
      neighbours < network.cells - 1 &&
      'Stations that are not neighbours can only outshout each other: raise protocol.neighbours, or set it to all.',
  ]
    .filter(Boolean)
    .join(' ');
}

type Protocol = Scenario['protocol'];

/** The options that a built-in scheme ignores. They may be meant for another scheme of the same sweep. */
export function strayOptionsOf(protocol: Protocol): string[] {
  const builtIn = builtInOf(protocol);
  return builtIn
    ? Object.keys(protocol.options ?? {}).filter((name) => !Object.hasOwn(builtIn.options ?? {}, name))
    : [];
}

/** For the first option that none of these protocols takes. */
export function strayOptionWarning(protocols: readonly Protocol[]): string | null {
  const isTaken = (name: string): boolean =>
    protocols.some((protocol) => name in (protocol.options ?? {}) && !strayOptionsOf(protocol).includes(name));
  const protocol = protocols.find((each) => !strayOptionsOf(each).every(isTaken));
  if (!protocol) return null;
  const [name, known] = [
    strayOptionsOf(protocol).find((each) => !isTaken(each)),
    Object.keys(builtInOf(protocol)!.options ?? {}),
  ];
  const cure = didYouMean(name, known) ?? `It has ${known.join(', ') || 'none'}.`;
  return `protocol.options.${name} has no effect, as ${protocol.scheme} has no such option. ${cure}`;
}
