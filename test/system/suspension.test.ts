// Processes that are stopped for longer than a limit, and then go on.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { MOST_LOOP_SECONDS } from '../../src/errors/limits.js';
import { folderWith, ROOT } from '../support/cli.js';

const built = (path) => JSON.stringify(pathToFileURL(join(ROOT, 'dist', path)));

/** Suspends the script when it first writes to standard error, and gives its standard output. */
async function suspended(script, forMs, cwd = ROOT) {
  const child = spawn(process.execPath, ['--input-type=module', '-e', script], { cwd });
  const output = text(child.stdout);
  await once(child.stderr, 'data');
  child.kill('SIGSTOP');
  await sleep(forMs);
  child.kill('SIGCONT');
  child.stdin.end('go');
  return output;
}

test("a suspension is taken neither for a module's endless loop nor for Redis's silence", async () => {
  // The loop lasts through the suspension, since its input comes only afterwards.
  const rule = `import { readFileSync } from 'node:fs';
    for (let turn = 0; turn < 5000; turn++) if (turn === 100) console.error('looping'), readFileSync(0);
    throw new Error('the loop ended');`;
  const loop = `import { parseScenario } from ${built('index.js')};
    const network = { cells: 2, groups: 2, users: 2, antennas: 2 };
    try { parseScenario({ network, protocol: { step: './mine.js' } }, { directory: '.' }); }
    catch (error) { console.log(error.message); }`;
  const redis = `import { promptly } from ${built('study/queue/redis.js')};
    import { text } from 'node:stream/consumers';
    const answer = promptly(text(process.stdin));
    console.error('waiting');
    console.log(await answer);`;
  const forMs = 1000 * MOST_LOOP_SECONDS + 500;
  const [ofLoop, ofRedis] = await Promise.all([
    suspended(loop, forMs, folderWith({ 'mine.js': rule })),
    suspended(redis, forMs),
  ]);
  expect(ofLoop).toContain('the loop ended');
  expect(ofRedis).toBe('go\n');
});
