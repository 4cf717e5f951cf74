// A varied key in the words of a figure.

/** The keys whose own parts would not make a label. */
const WORDS = new Map([
  ['network.antennas', 'Antennas per station'],
  ['network.sinrTarget', 'SINR target'],
  ['network.maxPower', 'Power limit'],
  ['network.noise', 'Noise power'],
  ['channel.model', 'Channel model'],
  ['channel.path', 'Channel file'],
  ['channel.path.re', 'File of real parts'],
  ['channel.path.im', 'File of imaginary parts'],
  ['channel.doppler', 'Doppler shift'],
  ['channel.carrier', 'Carrier frequency'],
  ['channel.minDistance', 'Minimum distance'],
  ['channel.attach', 'Attachment'],
  ['channel.penetration', 'Penetration loss'],
  ['backhaul.ordered', 'Ordered delivery'],
  ['backhaul.retransmitAfter', 'Retransmission timeout'],
  ['backhaul.rerouteAfter', 'Rerouting time'],
  ['backhaul.crossTraffic.load', 'Cross-traffic load'],
  ['backhaul.scalarBits', 'Bits per scalar'],
  ['backhaul.quantizeBits', 'Quantization bits'],
  ['protocol.waitFor', 'Waiting time'],
  ['protocol.interference', 'Interference level'],
  ['protocol.margin', 'SINR margin'],
  ['stop.rounds', 'Round limit'],
]);

/** Sections that go without saying. */
const SECTION = /^(network|channel|protocol(\.options)?|stop|measure)\./;

/** Such as "Users per group". A key with an index, such as `script.2.at`, has no better name than its own. */
export function wordsOf(key: string): string {
  if (!/^[a-z.]+$/i.test(key)) return key;
  const parts = key
    .replace(SECTION, '')
    .replace(/(?<=[a-z])[A-Z](?![A-Z])/g, (capital) => ` ${capital.toLowerCase()}`)
    .replaceAll('.', ' ');
  // A single letter is a symbol, whose case matters.
  return WORDS.get(key) ?? parts.replace(/^[a-z](?=[a-z])/, (letter) => letter.toUpperCase());
}
