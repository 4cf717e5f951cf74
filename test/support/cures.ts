// Reads the cures out of a reason, as a user would, and makes scenarios that need them.
import { randomStreams } from '../../src/kernel/random.js';
import { SCHEMES } from '../../src/schemes/table.js';
import { fitFor, sized } from './runs.js';

/** With the keys of `change` in place of its own, section by section. A script is replaced whole. */
export const changed = (scenario, change) => ({
  ...scenario,
  ...Object.fromEntries(
    Object.entries(change).map(([key, value]) => [key, key === 'script' ? value : { ...scenario[key], ...value }]),
  ),
});

const moved = (quantity, by) => `${parseFloat(quantity) + by} dB`;
const protocol = (keys) => ({ protocol: keys });

/** By the words that offer it, the change that follows a cure. */
const CURES = [
  [/larger protocol\.margin|Raise protocol\.margin/, (s) => protocol({ margin: moved(s.protocol.margin, 3) })],
  [
    /raise protocol\.margin by as much/,
    (s) => ({
      network: { sinrTarget: moved(s.network.sinrTarget, -3) },
      ...protocol({ margin: moved(s.protocol.margin, 3) }),
    }),
  ],
  [/[Ll]ower protocol\.margin/, () => protocol({ margin: '0 dB' })],
  [/[Ll]ower network\.sinrTarget(?! and)/, (s) => ({ network: { sinrTarget: moved(s.network.sinrTarget, -15) } })],
  [/add network\.antennas/, (s) => ({ network: { antennas: 4 * s.network.antennas } })],
  [/[Rr]aise network\.maxPower/, () => ({ network: { maxPower: '100000 W' } })],
  [/better channel\.estimate/, () => ({ channel: { estimate: undefined } })],
  [/more stop\.rounds/, () => ({ stop: { rounds: 200 } })],
  [/later stop\.deadline/, () => ({ stop: { deadline: '100 ms' } })],
  [/Lower protocol\.outageTarget/, () => protocol({ outageTarget: '1 %' })],
  [/recovery: joint/, () => protocol({ recovery: 'joint' })],
  ...['pricing', 'admm'].map((scheme) => [new RegExp(`scheme: ${scheme}(?! as well)`), () => protocol({ scheme })]),
];

/** These go with whichever cure is followed. */
const AS_WELL = [
  ['try scheme: pricing as well', protocol({ scheme: 'pricing' })],
  ['try without it as well', { channel: { estimate: undefined } }],
];

export function curesIn(reason, scenario) {
  const base = AS_WELL.reduce(
    (sofar, [words, change]) => (reason.includes(words) ? changed(sofar, change) : sofar),
    scenario,
  );
  return CURES.filter(([words]) => words.test(reason)).map(([words, change]) => ({
    kind: words.source,
    cured: changed(base, change(base)),
  }));
}

/** Static or fading, with or without an estimate and a power limit, from easy to overloaded. */
export function* troubledScenarios(count) {
  const random = randomStreams(2, 0)('scenarios');
  const pick = (...choices) => choices[Math.floor(random() * choices.length)];
  for (let seed = 0; seed < count; seed++) {
    const scheme = pick(...Object.keys(SCHEMES));
    const size = pick(sized([2, 2, 4, 4]), sized([2, 2, 4, 2], 0), sized([3, 3, 6, 4], 3), sized([2, 4, 8, 3], 5));
    const doppler = pick(undefined, undefined, '5 Hz');
    yield {
      seed,
      network: fitFor(scheme, { ...size, ...pick({}, {}, { maxPower: '10 W' }, { maxPower: '100 W' }) }),
      channel: { doppler, estimate: pick(undefined, undefined, { error: '-25 dB' }, { error: '-10 dB' }) },
      backhaul: { latency: '2 ms' },
      protocol: { scheme, margin: pick('0 dB', '0 dB', '3 dB') },
      ...(doppler ? { stop: { deadline: '50 ms' }, measure: { warmUp: '20 ms' } } : { stop: { rounds: 20 } }),
    };
  }
}
