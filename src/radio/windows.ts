// A large fading channel, made cheap. A wave turns little within a short window, so there it is a polynomial in time:
//
//     exp(iω(t₀ + x·T)) = exp(iωt₀) · Σ iᵏ εₖ Jₖ(ωT) Tₖ(x)     for x from -1 to 1, with ε₀ = 1 and the other εₖ = 2.
//
// The waves of an entry are summed once for a window, into the terms of its polynomial, and an instant costs only those.
// What a user receives of a beam is such a polynomial too, for as long as the beam stays on the air.
// Windows lie on a fixed grid, so the channel depends on the time alone. The sums are in assembly/kernels/waves.ts.
import { Instance, NUMBER_BYTES } from '../kernel/instance.js';
import { phasorOf } from '../kernel/trigonometry.js';
import { type ComplexMatrix, DeferredMatrix } from '../math/complex-matrix.js';
import { forEachStretch, range } from '../math/lists.js';
import type { Channel } from './network.js';
import type { Rays } from './urban.js';

/** Each entry of a user's channel is a sum of so many waves, with that user's Doppler shifts. */
export interface Waves {
  cells: number;
  users: number;
  antennas: number;
  count: number;
  dopplerHz: number;
  /** `[user · count + wave]`. */
  radiansPerNs: Float64Array;
  /** Rays, or else a row for each entry of the cell's channel with a column for each wave. */
  ofCell(cell: number): Rays | ComplexMatrix;
  areRays: boolean;
  /** The most that a station has. */
  beams: number;
}

/** The fastest wave turns so far in half a window. The error is 3e-8 of an entry's size, and 8e-5 for rays, whose model has no published draws to keep. */
const FITS = { waves: { terms: 8, radians: 0.8 }, rays: { terms: 4, radians: 0.35 } };
/** The present, and the pasts that an estimate and the users' reports tell of. */
const MOST_WINDOWS = 3;
/** A window that so many instants have done without is past. */
const IDLE_INSTANTS = 8;
const BESSEL_TERMS = 8;
const PAIR_BYTES = 16;

type Fit = (...addressesAndCounts: number[]) => void;

interface Window {
  index: number;
  address: number;
  lastUse: number;
}

export class WindowedChannel {
  private readonly kernels = new Instance<
    Record<'fitWaves' | 'fitRays' | 'sumTerms' | 'fitReceived' | 'sumReceived', Fit>
  >();
  private readonly terms: number;
  private readonly halfNs: number;
  private readonly pairs: number;
  /** Of one cell. */
  private readonly bytes: Record<'waves' | 'window' | 'received', number>;
  private readonly at: Record<
    'waves' | 'phasors' | 'weights' | 'spare' | 'factors' | 're' | 'im' | 'beams' | 'gains' | 'received' | 'windows',
    number
  >;
  private readonly singles: Float32Array;
  private readonly latest: ComplexMatrix;
  /** What `latest` holds: by its first row, the length of each stretch of rows. */
  private readonly evaluated = { cell: -1, atNs: 0, stretches: new Map<number, number>() };
  private readonly windows: Window[] = [];
  /** By cell, what its polynomials of the received signals are of. */
  private readonly fitted: { beams: ComplexMatrix; index: number }[] = [];
  private instants = 0;

  constructor(private readonly waves: Waves) {
    const { cells, users, antennas, count, areRays, dopplerHz, radiansPerNs } = waves;
    const { terms, radians } = areRays ? FITS.rays : FITS.waves;
    this.terms = terms;
    this.halfNs = (1e9 * radians) / (2 * Math.PI * dopplerHz);
    const pairs = (this.pairs = Math.ceil(antennas / 2));
    const beamPairs = Math.ceil(waves.beams / 2);
    this.bytes = {
      received: beamPairs * users * terms * 2 * PAIR_BYTES,
      waves: users * count * (areRays ? 3 : pairs) * PAIR_BYTES,
      window: users * pairs * terms * PAIR_BYTES,
    };
    const allocate = (bytes: number): number => this.kernels.exports.newTape(Math.ceil(bytes / NUMBER_BYTES));
    const entries = users * antennas;
    const at = (this.at = {
      phasors: allocate(users * count * PAIR_BYTES),
      weights: allocate(users * count * terms * NUMBER_BYTES),
      spare: allocate(2 * count * PAIR_BYTES),
      factors: allocate(terms * NUMBER_BYTES),
      re: allocate(entries * NUMBER_BYTES),
      im: allocate(entries * NUMBER_BYTES),
      beams: allocate(4 * pairs * PAIR_BYTES),
      gains: allocate((users + 1) * beamPairs * PAIR_BYTES),
      received: allocate(cells * this.bytes.received),
      waves: allocate(cells * this.bytes.waves),
      windows: allocate(MOST_WINDOWS * cells * this.bytes.window),
    });
    this.singles = new Float32Array(this.kernels.numbers.buffer);
    const [re, im] = [at.re, at.im].map((address) => this.numbersAt(address).subarray(0, entries));
    this.latest = { rows: users, columns: antennas, re, im };

    const weights = this.numbersAt(at.weights);
    radiansPerNs.forEach((shift, wave) => {
      for (let k = 0; k < terms; k++) weights[wave * terms + k] = (k > 0 ? 2 : 1) * bessel(k, shift * this.halfNs);
    });
    for (let cell = 0; cell < cells; cell++) {
      const [given, address] = [waves.ofCell(cell), at.waves + cell * this.bytes.waves];
      if ('steps' in given) this.storeRays(given, address);
      else this.storeWaves(given, address);
    }
  }

  channelAt(atNs: number): Channel {
    const { cells, users, antennas } = this.waves;
    this.instants++;
    return range(cells).map(
      (cell) =>
        new DeferredMatrix(users, antennas, {
          evaluate: (rows) => this.evaluate(cell, atNs, rows),
          writeGains: (beams, into) => this.writeGains(cell, atNs, beams, into),
        }),
    );
  }

  private evaluate(cell: number, atNs: number, rows: readonly number[] = range(this.waves.users)): ComplexMatrix {
    const { at, terms, bytes, evaluated } = this;
    const { users, antennas } = this.waves;
    // A station asks for the same rows several times in one plan.
    if (evaluated.cell !== cell || evaluated.atNs !== atNs) Object.assign(evaluated, { cell, atNs }).stretches.clear();
    forEachStretch(rows, (first, count) => {
      if (evaluated.stretches.get(first) === count) return;
      evaluated.stretches.set(first, count);
      const from = this.windowAt(this.moveTo(atNs)).address + cell * bytes.window + (first * bytes.window) / users;
      const to = first * antennas * NUMBER_BYTES;
      this.kernels.exports.sumTerms(from, count, antennas, terms, at.factors, at.re + to, at.im + to);
    });
    return this.latest;
  }

  private writeGains(cell: number, atNs: number, beams: ComplexMatrix, into: Float64Array): void {
    const { at, terms, bytes, pairs } = this;
    const { users } = this.waves;
    const { numbers, exports } = this.kernels;
    const index = this.moveTo(atNs);
    const addressOf = (beam: number): number => at.received + cell * bytes.received + beam * users * terms * PAIR_BYTES;
    if (this.fitted[cell]?.beams !== beams || this.fitted[cell].index !== index) {
      const from = this.windowAt(index).address + cell * bytes.window;
      for (let beam = 0; beam < beams.rows; beam += 2) {
        this.storeBeams(beams, beam);
        exports.fitReceived(from, users, pairs, terms, at.beams, addressOf(beam));
      }
      this.fitted[cell] = { beams, index };
    }
    // The last first, since an odd beam's spare lane lands on the next user's first.
    for (let beam = (beams.rows - 1) & ~1; beam >= 0; beam -= 2)
      exports.sumReceived(
        addressOf(beam),
        users,
        terms,
        at.factors,
        at.gains + beam * NUMBER_BYTES,
        beams.rows * NUMBER_BYTES,
      );
    into.set(numbers.subarray(at.gains / NUMBER_BYTES, at.gains / NUMBER_BYTES + users * beams.rows));
  }

  /** Writes each Tₖ(x), and returns the window's index. */
  private moveTo(atNs: number): number {
    const { numbers } = this.kernels;
    const index = Math.floor(atNs / (2 * this.halfNs));
    const x = atNs / this.halfNs - (2 * index + 1);
    for (let k = 0, last = x, now = 1; k < this.terms; k++) {
      numbers[this.at.factors / NUMBER_BYTES + k] = now;
      const next = 2 * x * now - last;
      last = now;
      now = next;
    }
    return index;
  }

  private windowAt(index: number): Window {
    const { windows, instants } = this;
    let window = windows.find((each) => each.index === index);
    if (!window) {
      [window] = windows.sort((a, b) => a.lastUse - b.lastUse);
      // Memory that is never written costs nothing.
      if (!window || (windows.length < MOST_WINDOWS && instants - window.lastUse < IDLE_INSTANTS)) {
        const address = this.at.windows + windows.length * this.waves.cells * this.bytes.window;
        windows.push((window = { index, address, lastUse: 0 }));
      }
      window.index = index;
      this.fit(window);
    }
    window.lastUse = instants;
    return window;
  }

  private fit({ index, address }: Window): void {
    const { at, bytes, pairs, terms } = this;
    const { cells, users, count, radiansPerNs, areRays } = this.waves;
    const phasors = this.numbersAt(at.phasors);
    radiansPerNs.forEach((shift, wave) => phasors.set(phasorOf(shift * (2 * index + 1) * this.halfNs), 2 * wave));
    const fit = this.kernels.exports[areRays ? 'fitRays' : 'fitWaves'];
    for (let cell = 0; cell < cells; cell++) {
      const [from, to] = [at.waves + cell * bytes.waves, address + cell * bytes.window];
      fit(from, users, pairs, count, terms, at.phasors, at.weights, at.spare, to);
    }
  }

  private storeBeams({ rows, columns, re, im }: ComplexMatrix, first: number): void {
    const { numbers } = this.kernels;
    for (let beam = first; beam < Math.min(first + 2, rows); beam++)
      for (let antenna = 0; antenna < columns; antenna++) {
        const to = this.at.beams / NUMBER_BYTES + 8 * (antenna >> 1) + 4 * (beam - first) + (antenna & 1);
        numbers[to] = re[beam * columns + antenna];
        numbers[to + 2] = im[beam * columns + antenna];
      }
  }

  private storeWaves({ rows, columns, re, im }: ComplexMatrix, address: number): void {
    const { pairs, singles } = this;
    const { antennas } = this.waves;
    for (let entry = 0, from = 0; entry < rows; entry++) {
      const [user, antenna] = [Math.floor(entry / antennas), entry % antennas];
      let to = address / 4 + 4 * columns * (user * pairs + (antenna >> 1)) + (antenna & 1);
      for (let wave = 0; wave < columns; wave++, from++, to += 4) {
        singles[to] = re[from];
        singles[to + 2] = im[from];
      }
    }
  }

  private storeRays({ amplitudes, steps }: Rays, address: number): void {
    const numbers = this.numbersAt(address);
    for (let ray = 0, to = 0; ray < steps.re.length; ray++, to += 6) {
      const x = steps.re[ray];
      const y = steps.im[ray];
      const re = (numbers[to] = amplitudes.re[ray]);
      const im = (numbers[to + 2] = amplitudes.im[ray]);
      numbers[to + 1] = re * x - im * y;
      numbers[to + 3] = re * y + im * x;
      numbers[to + 4] = x * x - y * y;
      numbers[to + 5] = 2 * x * y;
    }
  }

  private numbersAt(address: number): Float64Array {
    return this.kernels.numbers.subarray(address / NUMBER_BYTES);
  }
}

/** Jₖ(x) by its power series, which is exact to rounding for |x| up to 1. */
function bessel(k: number, x: number): number {
  let [term, total] = [1, 0];
  for (let factor = 1; factor <= k; factor++) term *= x / 2 / factor;
  for (let m = 1; m <= BESSEL_TERMS; m++) {
    total += term;
    term *= (-x * x) / (4 * m * (m + k));
  }
  return total;
}
