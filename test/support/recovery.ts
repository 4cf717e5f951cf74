// Random scripts whose faults all end, each beside the same network's run from cold.
import seedrandom from 'seedrandom';
import { fitFor, play, playWithEvents, sized } from './runs.js';

const SIZES = [
  [1, 2, 4, 4],
  [2, 2, 4, 3],
  [2, 2, 4, 4],
  [2, 4, 8, 8],
  [3, 3, 6, 4],
  [3, 3, 6, 6],
  [4, 4, 8, 6],
];

function draw(protocol, seed) {
  const random = seedrandom(seed);
  const pick = (count) => Math.floor(count * random());
  const size = SIZES[pick(SIZES.length)];
  const [cells, , users] = size;
  const targetDb = pick(7);
  const [station, user] = [pick(cells), pick(users)];
  const link = [station, (station + 1 + pick(cells - 1)) % cells];
  const target = (db) => ({ set: { 'network.sinrTarget': `${db} dB` } });
  const faults = [
    [target(15 + pick(20)), target(targetDb)],
    [{ crash: station }, { restart: station }],
    [{ leave: [user] }, { join: [user] }],
    [{ cut: link }, { heal: 'all' }],
  ].slice(0, cells > 1 ? 4 : 3);
  const chosen = 1 + pick(2 ** faults.length - 1);
  const script = faults
    .filter((_, at) => (chosen >> at) & 1)
    .flatMap(([begins, ends]) => {
      const beginsMs = pick(pick(2) ? 40 : 400);
      return [
        { at: `${beginsMs} ms`, ...begins },
        { at: `${beginsMs + 1 + pick(pick(2) ? 100 : 1000)} ms`, ...ends },
      ];
    });
  const network = fitFor(protocol.scheme, sized(size, targetDb));
  const backhaul = { latency: `${1 + pick(5)} ms` };
  return { scenario: { seed: pick(1e6), network, backhaul, protocol, measure: { bound: false } }, script, user };
}

/** Null if the network is not served from cold. `dipDb` is the deepest fall below the usual target, of users who stay. */
export function recoveryTrial(protocol, seed) {
  const { scenario, script, user } = draw(protocol, seed);
  const cold = play(scenario);
  if (!cold.feasible) return null;
  const { result, events } = playWithEvents({ ...scenario, script });
  const [raised, lowered] = script.filter(({ set }) => set);
  const mover = script.some(({ leave }) => leave) ? user : null;
  const riseDb = raised ? parseFloat(raised.set['network.sinrTarget']) - parseFloat(scenario.network.sinrTarget) : 0;
  let dipDb = 0;
  for (const { type, atNs, marginsDb } of events) {
    if (type !== 'measure') continue;
    const isRaised = raised && atNs >= 1e6 * parseFloat(raised.at) && atNs <= 1e6 * parseFloat(lowered.at);
    for (const [at, db] of marginsDb.entries())
      if (db !== null && at !== mover) dipDb = Math.max(dipDb, -db - (isRaised ? riseDb : 0));
  }
  const powerRatio = result.feasible ? result.sumPowerW / cold.sumPowerW : Infinity;
  return { scenario: { ...scenario, script }, outcome: result.outcome, powerRatio, dipDb };
}
