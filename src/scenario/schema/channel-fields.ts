// The keys that every channel model has.
import { DECIBELS, FREQUENCY } from '../units.js';
import { choice, either, mapping, time, withUnit } from './fields.js';

export const MOST_DOPPLER_HZ = 1e5;

export const doppler = withUnit(FREQUENCY, 'a frequency from 0 Hz to 100 kHz', (hz) => hz >= 0 && hz <= MOST_DOPPLER_HZ)
  .default('0 Hz')
  // A resolved scenario that has a speed leaves it out.
  .optional()
  .describe('The largest Doppler shift. Above 0 Hz the channel fades during the run.');

const ERROR = 'none, or a ratio from -300 dB to 10 dB, such as -20 dB';

export const estimate = mapping({
  error: either(ERROR, [choice('none'), withUnit(DECIBELS, ERROR, (db) => db >= -300 && db <= 10)])
    .default('none')
    .describe("The power of a complex Gaussian error, relative to each link's mean gain."),
  age: time.default('0 ms').describe('How old the estimate of a fading channel is.'),
  feedbackAge: time.default('0 ms').describe("How old the users' reports of their SINR and interference are."),
})
  .prefault({})
  .describe('What the stations know of the channel. They plan on it, and are judged on the true one.');
