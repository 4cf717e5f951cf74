// The settings that shaped a run, for its page's subtitle. A scenario stored by an earlier release lacks some keys.
import { isFading, type Scenario } from '../../scenario/scenario.js';
import { dopplerHzOf } from '../../scenario/schema/channel.js';
import { fileNamesOf } from '../../scenario/schema/channel-file.js';
import { isModulePath, toProbability } from '../../scenario/schema/fields.js';
import { strayOptionsOf } from '../../scenario/warnings.js';
import { traitsOf } from '../../schemes/table.js';
import { heeds } from '../../station/scheme.js';
import { compact } from '../compact.js';
import { counted, fileNameOf, formatPercent, oneLineOf, significant } from '../format.js';

type Setting = string | false;

const MOST_LISTED = 4;

/** By part of the scenario. What the scheme ignores is left out, and so are the defaults that go without saying. */
export function settingsOf(scenario: Scenario): [part: string, settings: string[]][] {
  const talks = scenario.network.cells > 1 && !traitsOf(scenario.protocol).sendsNothing;
  const parts: [string, Setting[]][] = [
    ['Radio', [...networkSettings(scenario), ...channelSettings(scenario)]],
    ['Protocol', protocolSettings(scenario)],
    ['Backhaul', talks ? backhaulSettings(scenario) : []],
  ];
  return parts
    .map(([part, settings]): [string, string[]] => [part, compact(settings)])
    .filter(([, settings]) => settings.length > 0);
}

function networkSettings({ network }: Scenario): Setting[] {
  return [
    counted(network.antennas, 'antenna'),
    named('target', network.sinrTarget),
    named('noise', network.noise),
    named('power limit', network.maxPower, 'none'),
  ];
}

function channelSettings(scenario: Scenario): Setting[] {
  const { channel } = scenario;
  const fades = isFading(scenario);
  return [
    ...modelSettings(channel),
    channel.model === 'file' && channel.interval !== undefined && `snapshots ${channel.interval} apart`,
    fades && `fading at ${significant(dopplerHzOf(channel), 3)} Hz`,
    named('estimate error', channel.estimate?.error, 'none'),
    fades && named('estimate age', channel.estimate?.age, '0 ms'),
  ];
}

function modelSettings(channel: Scenario['channel']): Setting[] {
  if (channel.model === 'rayleigh') return ['Rayleigh channels', named('cross gain', channel.crossGain, '0 dB')];
  if (channel.model === 'urban')
    return [
      `urban macro at ${channel.carrier}`,
      `sites ${channel.siteDistance} apart`,
      named('indoor', channel.indoor),
      channel.wrapAround && 'wrap-around',
    ];
  if (channel.model !== 'hexagonal')
    return [`channels from ${fileNamesOf(channel.model === 'file' ? channel.path : channel.model, fileNameOf)}`];
  return [
    `sites ${channel.siteDistance} apart`,
    channel.sectors === 3 && (channel.sectorsFace === 'sites' ? '3 sectors' : '3 sectors that face the gaps'),
    channel.wrapAround === true && 'wrap-around',
    named('shadowing', channel.shadowing),
  ];
}

function protocolSettings(scenario: Scenario): Setting[] {
  const { protocol, stop } = scenario;
  const { centralSolveTime = 'same' } = protocol;
  const traits = traitsOf(protocol);
  const [hasRounds, isCentral] = [heeds(traits, 'coordination'), heeds(traits, 'controller')];
  const adaptsLinks = traits.pacesItself === true && isFading(scenario);
  const options = Object.keys(protocol.options ?? {}).filter((name) => !strayOptionsOf(protocol).includes(name));
  return [
    named('objective', protocol.objective, 'power'),
    hasRounds && named('coordination', protocol.coordination),
    hasRounds && protocol.coordination !== 'barrier' && named('waits for', protocol.waitFor, 'auto'),
    heeds(traits, 'neighbours') && named('neighbours', protocol.neighbours, 'all'),
    traits.access === 'time-shared' && named('reuse', protocol.reuse ?? 'all', 'all'),
    heeds(traits, 'step') && named('step', protocol.step, 'adaptive'),
    heeds(traits, 'interference') && !hasRounds && named('levels', protocol.interference),
    isCentral && named('controller', protocol.controller, 'none'),
    named('solve time', isCentral && centralSolveTime !== 'same' ? centralSolveTime : protocol.solveTime),
    named('recovery', protocol.recovery, 'polished'),
    named('margin', protocol.margin, '0 dB'),
    (traits.pacesItself === true || (traits.isOneShot === true && isFading(scenario))) &&
      named('period', protocol.period),
    adaptsLinks && `outage target ${formatPercent(toProbability(protocol.outageTarget))}`,
    ...options.map((name) => `${name} ${oneLineOf(protocol.options[name])}`),
    named('deadline', stop.deadline, 'none'),
  ];
}

function backhaulSettings({ backhaul }: Scenario): Setting[] {
  const { topology = 'mesh', loss, duplication, crossTraffic = 'none', links } = backhaul;
  const share = (written: number | string): string => formatPercent(toProbability(written));
  return [
    typeof topology === 'string'
      ? topology
      : 'star' in topology
        ? `star around station ${topology.star}`
        : counted(topology.edges.length, 'edge'),
    named('latency', backhaul.latency),
    typeof loss === 'object'
      ? `bursty loss (p ${share(loss.gilbertElliott.p)}, r ${share(loss.gilbertElliott.r)})`
      : toProbability(loss) > 0
        ? `loss ${share(loss)}`
        : 'no loss',
    toProbability(duplication) > 0 && `duplication ${share(duplication)}`,
    !backhaul.ordered && 'reordering',
    named('bandwidth', backhaul.bandwidth, 'unlimited'),
    named('queue', backhaul.queue, 'unlimited'),
    crossTraffic !== 'none' && `cross traffic ${share(crossTraffic.load)}`,
    named('retransmit after', backhaul.retransmitAfter, 'auto'),
    named('reroute after', backhaul.rerouteAfter, 'never'),
    named('quantizer bits', backhaul.quantizeBits, 'none'),
    links.length > 0 && `${counted(links.length, 'exception')} for single links`,
  ];
}

function named(name: string, value: unknown, usual?: string): Setting {
  return value !== undefined && value !== usual && `${name} ${inWords(value)}`;
}

/** A list has an entry for each user or station, and a mapping is a distribution or a rule. */
export function inWords(value: unknown): string {
  if (Array.isArray(value)) {
    const words = value.flat().flatMap((entry) => (entry === null ? [] : [inWords(entry)]));
    const distinct = new Set(words);
    if (distinct.size === 1) return words[0];
    return words.length <= MOST_LISTED ? words.join(', ') : `of ${distinct.size} different values`;
  }
  if (typeof value !== 'object' || value === null) return isModulePath(value) ? fileNameOf(value) : String(value);
  const [[form, given]] = Object.entries(value);
  if (form === 'uniform') return given.join(' to ');
  return form === 'trace' ? `from ${fileNameOf(given)}` : `${form} ${oneLineOf(given)}`;
}
