import { z } from 'zod';
import type { RandomModel } from '../../radio/channel.js';
import type { Estimate } from '../../radio/estimate.js';
import { type Geometry, SITE_COUNTS } from '../../radio/geometry.js';
import { fromDb } from '../../radio/network.js';
import type { Problem } from '../problems.js';
import { CARRIER, DECIBELS, DISTANCE, FREQUENCY, measure, SPEED, TIME } from '../units.js';
import { doppler, estimate, MOST_DOPPLER_HZ } from './channel-fields.js';
import { type ChannelFile, checkTimeAxis, file } from './channel-file.js';
import {
  choice,
  decibels,
  either,
  expecting,
  flag,
  mapping,
  modulePath,
  OR_MODULE,
  probability,
  toProbability,
  withUnit,
  type Fading,
} from './fields.js';
import { DEFAULT_NOISE, type NetworkSection } from './network.js';

const LIGHT_M_PER_S = 299_792_458;

const motion = {
  doppler,
  speed: withUnit(SPEED, 'a speed of 0 km/h or more', (speed) => speed >= 0)
    .optional()
    .describe("The users' speed. With carrier it gives the Doppler shift, in place of doppler."),
  carrier: withUnit(CARRIER, 'a frequency from 1 MHz to 1000 GHz', (hz) => hz >= 1e6 && hz <= 1e12)
    .optional()
    .describe('The carrier frequency, for speed. It does not change the path loss.'),
};

const distance = withUnit(DISTANCE, 'a distance from 0.1 m to 1000 km', (metres) => metres >= 0.1 && metres <= 1e6);
const decibelsUpTo = (most: number): z.ZodString =>
  withUnit(DECIBELS, `a ratio from 0 dB to ${most} dB`, (db) => db >= 0 && db <= most);

const rayleigh = mapping(
  {
    // Being optional too lets the union pick this model when none is named.
    model: z.literal('rayleigh').optional().default('rayleigh').describe('Independent CN(0,1) entries.'),
    crossGain: decibels.default('0 dB').describe("The gain on links to other cells' users."),
    ...motion,
    estimate,
  },
  'For cells with geometry, write model: hexagonal or urban. To read channels from a file, write model: file.',
);

const hexagonal = mapping({
  model: z.literal('hexagonal').describe('Hexagonal cells, with path loss, shadowing and Rayleigh fading.'),
  siteDistance: distance.default('500 m').describe('The distance between neighbouring sites.'),
  minDistance: distance.default('35 m').describe('No user is nearer to a site than this.'),
  pathLoss: mapping({
    atOneKm: decibelsUpTo(300).default('128.1 dB').describe('The path loss at 1 km.'),
    perDecade: decibelsUpTo(100).default('37.6 dB').describe('What ten times the distance adds to the path loss.'),
  })
    .prefault({})
    .describe('The path loss is atOneKm + perDecade · log10(d / 1 km).'),
  shadowing: decibelsUpTo(30).default('8 dB').describe('The standard deviation of the log-normal shadowing.'),
  siteCorrelation: z
    .number({ error: expecting('a number from 0 to 1') })
    .min(0)
    .max(1)
    .default(0)
    .describe("The correlation between the shadowing of a user's links to two sites."),
  penetration: decibelsUpTo(100).default('0 dB').describe('A loss on every link, as through a wall.'),
  sectors: z
    .literal([1, 3], { error: expecting('1 or 3') })
    .default(1)
    .describe('Cells at each site. Three have directional antennas.'),
  sectorsFace: choice('sites', 'gaps')
    .default('sites')
    .describe(
      'Whether three sectors face neighbouring sites, as in 3GPP, or the gaps between them, as in version 0.2.0.',
    ),
  wrapAround: flag.default(false).describe('Whether the layout repeats, so that no cell lies at its edge.'),
  attach: choice('nearest', 'strongest')
    .default('nearest')
    .describe(
      'Whether users are dropped in their own cell, or anywhere until each cell is the strongest for its number.',
    ),
  ...motion,
  estimate,
});

export const URBAN_CARRIER = '3.5 GHz';

const urban = mapping(
  {
    model: z.literal('urban').describe("3GPP's urban macro, with fading that is correlated across the array."),
    siteDistance: withUnit(DISTANCE, 'a distance from 150 m to 5 km', (metres) => metres >= 150 && metres <= 5000)
      .default('500 m')
      .describe('The distance between neighbouring sites.'),
    indoor: probability.default('80 %').describe('The share of the users who are in buildings.'),
    wrapAround: flag.default(true).describe('Whether the layout repeats, so that no cell lies at its edge.'),
    ...motion,
    carrier: withUnit(CARRIER, 'a frequency from 0.5 GHz to 100 GHz', (hz) => hz >= 5e8 && hz <= 1e11)
      .default(URBAN_CARRIER)
      .describe('The carrier frequency. It sets the losses and, with speed, the Doppler shift.'),
    estimate,
  },
  'urban always has three sectors, the losses of 3GPP, and users on their strongest cell. To choose those, write model: hexagonal.',
);
const URBAN_GRID = { minDistanceM: 35, sectors: 3, sectorsFace: 'sites', attach: 'strongest' } as const;

const MODELS = ['rayleigh', 'hexagonal', 'urban', 'file'];

const builtIn = z.discriminatedUnion('model', [rayleigh, hexagonal, urban, file], {
  error: (issue) =>
    issue.code === 'invalid_union'
      ? expecting(
          `one of ${MODELS.join(', ')}, ${OR_MODULE}`,
          MODELS,
        )({ input: (issue.input as { model: unknown }).model })
      : expecting('a mapping such as { model: rayleigh }')(issue),
});

const own = mapping({
  model: modulePath.describe('The path of a module that exports the channel.'),
  ...motion,
  estimate,
});

export const channelSchema = either('a mapping such as { model: rayleigh }', [builtIn, own]);

type ChannelSection = z.output<typeof channelSchema>;
type Motion = Partial<Record<keyof typeof motion, string>>;
type GeometrySection = z.output<typeof hexagonal | typeof urban>;

/** What is wrong between the keys of the section, or between it and the network. `hasDoppler`: it was written. */
export function checkChannel(
  section: ChannelSection,
  { cells, noise }: NetworkSection,
  hasDoppler: boolean,
): Problem[] {
  const problems =
    section.model === 'file' ? checkTimeAxis(section, dopplerHzOf(section)) : checkMotion(section, hasDoppler);
  const report = (key: string, message: string): number => problems.push({ path: key.split('.'), message });

  if (!hasGeometry(section)) return problems;

  const { siteDistanceM, minDistanceM, sectors } = toGeometry(section);
  if (section.model === 'hexagonal' && minDistanceM >= siteDistanceM / 2)
    report(
      'channel.minDistance',
      `${section.minDistance} reaches the cell's edge. Write less than ${siteDistanceM / 2} m, half of siteDistance.`,
    );
  if (!SITE_COUNTS.includes(cells / sectors)) {
    const cause =
      sectors === 1 || section.model === 'urban' ? `channel.model: ${section.model}` : `channel.sectors: ${sectors}`;
    const counts = SITE_COUNTS.map((sites) => sites * sectors).join(', ');
    const other = sectors === 1 ? 3 : 1;
    const orSectors =
      section.model === 'hexagonal' && SITE_COUNTS.includes(cells / other) ? `, or channel.sectors: ${other}` : '';
    report('network.cells', `cannot be ${cells} with ${cause}. Write one of ${counts}${orSectors}.`);
  }
  if (noise === DEFAULT_NOISE)
    report(
      'network.noise',
      `the default of ${DEFAULT_NOISE} does not suit channel.model: ${section.model}, whose powers are physical. ` +
        'Write the noise at a receiver, such as -95 dBm (10 MHz, noise figure 9 dB), or 30 dBm if you mean one watt.',
    );
  return problems;
}

function checkMotion(section: Motion & { model: string }, hasDoppler: boolean): Problem[] {
  const { speed, carrier } = section;
  const problem = (key: string, message: string): Problem[] => [{ path: ['channel', key], message }];
  if (speed === undefined && (carrier === undefined || section.model === 'urban')) return [];
  if (speed === undefined)
    return problem(
      'carrier',
      'only turns channel.speed into a Doppler shift. Write a speed such as 3 km/h, or leave it out.',
    );
  if (hasDoppler)
    return problem('speed', 'sets the Doppler shift, and so does channel.doppler. Write only one of them.');
  if (carrier === undefined) return problem('speed', 'needs channel.carrier. Write one such as 2 GHz.');
  if (dopplerHzOf(section) <= MOST_DOPPLER_HZ) return [];
  return problem(
    'speed',
    `${speed} at ${carrier} passes the limit of 100 kHz on the Doppler shift. Write a lower speed.`,
  );
}

/** The largest Doppler shift, however it was written. */
export function dopplerHzOf({ doppler = '0 Hz', speed, carrier }: Motion): number {
  if (speed === undefined || carrier === undefined) return measure(FREQUENCY, doppler);
  return (measure(SPEED, speed) * measure(CARRIER, carrier)) / LIGHT_M_PER_S;
}

export function fadingOf(motion: Motion): Fading {
  const [key, still] = motion.speed === undefined ? ['channel.doppler', '0 Hz'] : ['channel.speed', '0 km/h'];
  return { dopplerHz: dopplerHzOf(motion), key, still };
}

export function toRandomModel(section: Exclude<ChannelSection, ChannelFile>): RandomModel {
  if (hasGeometry(section)) return toGeometry(section);
  // A module's channel replaces the default when the run starts.
  return {
    model: 'rayleigh',
    crossGain: section.model === 'rayleigh' ? fromDb(measure(DECIBELS, section.crossGain)) : 1,
  };
}

/** Null if the stations know the channel exactly. One that stands still does not age. */
export function toEstimate({ error, age }: ChannelSection['estimate'], dopplerHz: number): Estimate | null {
  const errorRatio = error === 'none' ? 0 : fromDb(measure(DECIBELS, error));
  const ageNs = dopplerHz > 0 ? measure(TIME, age) : 0;
  return errorRatio > 0 || ageNs > 0 ? { errorRatio, ageNs } : null;
}

export function hasGeometry(section: ChannelSection): section is GeometrySection {
  return section.model === 'hexagonal' || section.model === 'urban';
}

/** A stored result may be older than some of the keys. */
export function toGeometry(section: GeometrySection): Geometry {
  if (section.model === 'urban')
    return {
      ...URBAN_GRID,
      model: 'urban',
      siteDistanceM: measure(DISTANCE, section.siteDistance),
      wrapAround: section.wrapAround,
      carrierGHz: measure(CARRIER, section.carrier) / 1e9,
      indoorShare: toProbability(section.indoor),
    };
  const { siteDistance, minDistance, pathLoss, shadowing } = section;
  const { penetration = '0 dB', siteCorrelation = 0, sectors = 1, wrapAround = false, attach = 'nearest' } = section;
  return {
    model: 'hexagonal',
    siteDistanceM: measure(DISTANCE, siteDistance),
    minDistanceM: measure(DISTANCE, minDistance),
    lossAtOneKmDb: measure(DECIBELS, pathLoss.atOneKm),
    lossPerDecadeDb: measure(DECIBELS, pathLoss.perDecade),
    penetrationDb: measure(DECIBELS, penetration),
    shadowingDb: measure(DECIBELS, shadowing),
    siteCorrelation,
    sectors,
    sectorsFace: section.sectorsFace ?? 'gaps',
    wrapAround,
    attach,
  };
}
