/** Keeps a repeat from racing the acknowledgement on a link whose latency never varies, or is zero. */
const LEAST_SLACK_NS = 5_000;
const MOST_DOUBLINGS = 3;

/** TCP's retransmission timeout (RFC 6298), starting from twice the mean round trip. */
export class RoundTripEstimator {
  private smoothedNs: number;
  private variationNs: number;

  constructor(meanRoundTripNs: number) {
    this.smoothedNs = meanRoundTripNs;
    this.variationNs = meanRoundTripNs / 4;
  }

  observe(roundTripNs: number): void {
    this.variationNs += (Math.abs(this.smoothedNs - roundTripNs) - this.variationNs) / 4;
    this.smoothedNs += (roundTripNs - this.smoothedNs) / 8;
  }

  timeoutNs(attempt: number): number {
    const firstNs = this.smoothedNs + Math.max(4 * this.variationNs, LEAST_SLACK_NS);
    return firstNs * 2 ** Math.min(attempt, MOST_DOUBLINGS);
  }
}
