// One point of the growth table. It has a process to itself, so that the peak memory is its own.
import { existsSync, readFileSync } from 'node:fs';
import { meanMs, sweepWorker } from './measure.js';

const { size, rounds, realizations, leastMs } = JSON.parse(process.argv[2]);
const run = sweepWorker(size, rounds);
meanMs((call) => run([realizations + call]), 2 * leastMs);
const all = [...Array(realizations).keys()];
const ms = meanMs(() => run(all), leastMs) / realizations;

// On Linux, maxRSS starts from the parent's.
const STATUS = '/proc/self/status';
const peakKiB = existsSync(STATUS)
  ? /VmHWM:\s*(\d+)/.exec(readFileSync(STATUS, 'utf8'))[1]
  : process.resourceUsage().maxRSS;
console.log(JSON.stringify({ ms, peakMiB: peakKiB / 1024 }));
