import { type Duration, durationSampler, replay } from '../kernel/duration.js';
import type { Random } from '../kernel/random.js';
import type { LinkSettings, LossModel } from './settings.js';

/** A link's random decisions. Each has a stream of its own, so a change to one leaves the others' draws alone. */
export class LinkModels {
  isLost: () => boolean;
  /** Null where a trace lost the packet. */
  latencyNs: () => number | null;
  copyLatencyNs: () => number;
  private readonly random: Record<'loss' | 'latency' | 'duplication' | 'copyLatency', Random>;

  constructor(
    public settings: LinkSettings,
    stream: (purpose: string) => Random,
  ) {
    this.random = {
      loss: stream('loss'),
      latency: stream('latency'),
      duplication: stream('duplication'),
      copyLatency: stream('copy latency'),
    };
    this.isLost = lossSampler(settings.loss, this.random.loss);
    this.latencyNs = latencySampler(settings.latency, this.random.latency);
    this.copyLatencyNs = durationSampler(settings.latency, this.random.copyLatency);
  }

  isDuplicated(): boolean {
    return happens(this.settings.duplication, this.random.duplication);
  }

  /** The streams continue, and a model that is unchanged keeps its state: its burst, or its place in a trace. */
  reconfigure(settings: LinkSettings): void {
    if (differ(settings.loss, this.settings.loss)) this.isLost = lossSampler(settings.loss, this.random.loss);
    if (differ(settings.latency, this.settings.latency)) {
      this.latencyNs = latencySampler(settings.latency, this.random.latency);
      this.copyLatencyNs = durationSampler(settings.latency, this.random.copyLatency);
    }
    this.settings = settings;
  }
}

function latencySampler(latency: Duration, random: Random): () => number | null {
  return latency.kind === 'trace' ? replay(latency.delaysNs) : durationSampler(latency, random);
}

function lossSampler(loss: LossModel, random: Random): () => boolean {
  if (loss.kind === 'independent') return () => happens(loss.probability, random);
  const { p, r, lossWhenBad, lossWhenGood } = loss;
  let isBad = p > 0 && random() < p / (p + r);
  return () => {
    const isLost = random() < (isBad ? lossWhenBad : lossWhenGood);
    if (random() < (isBad ? r : p)) isBad = !isBad;
    return isLost;
  };
}

function happens(probability: number, random: Random): boolean {
  return probability > 0 && random() < probability;
}

function differ<Model extends object>(a: Model, b: Model): boolean {
  return a !== b && JSON.stringify(a, Object.keys(a)) !== JSON.stringify(b, Object.keys(a));
}
