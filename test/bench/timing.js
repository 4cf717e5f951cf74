// Imports nothing of cobeam, so that it can time any build.
import { existsSync, readFileSync } from 'node:fs';

/** The processor time of all threads, so work that V8 does on the side counts. */
export function processorMs(work) {
  const start = process.cpuUsage();
  work();
  const { user, system } = process.cpuUsage(start);
  return (user + system) / 1000;
}

/** The mean time of `work`, called again and again for at least `leastMs`. */
export function meanMs(work, leastMs) {
  let calls = 0;
  const totalMs = processorMs(() => {
    const end = performance.now() + leastMs;
    do work(calls++);
    while (performance.now() < end);
  });
  return totalMs / calls;
}

/** This process's peak resident size. On Linux, maxRSS starts from the parent's. */
export function peakMiB() {
  const status = '/proc/self/status';
  const peakKiB = existsSync(status)
    ? /VmHWM:\s*(\d+)/.exec(readFileSync(status, 'utf8'))[1]
    : process.resourceUsage().maxRSS;
  return peakKiB / 1024;
}

/** By nearest rank. */
export const quantile = (values, share) => values.toSorted((a, b) => a - b)[Math.ceil(share * values.length) - 1];
