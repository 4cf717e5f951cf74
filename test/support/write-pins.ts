// `npx tsx test/support/write-pins.ts [folder]` rewrites fixtures/pinned.json from the cobeam built in that folder,
// by default this one.
import { writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { mapPowers, PINNED_SCENARIOS, pinOf, PINS_FILE } from './pins.js';

/** Well within the tightest tolerance. */
const DIGITS = 9;

const [root = resolve(import.meta.dirname, '../..')] = process.argv.slice(2);
const { simulate } = await import(pathToFileURL(resolve(root, 'dist/index.js')).href);

const lines = Object.entries(PINNED_SCENARIOS).map(([name, scenario]) => {
  const pin = pinOf(simulate, scenario);
  const powers = mapPowers(pin.powers, (powerW) => Number(powerW.toPrecision(DIGITS)));
  return `  ${JSON.stringify(name)}: ${JSON.stringify({ ...pin, powers })}`;
});
writeFileSync(PINS_FILE, `{\n${lines.join(',\n')}\n}\n`);
console.log(`Wrote ${lines.length} pins.`);
