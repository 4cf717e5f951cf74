// A case takes a build and gives a function from a realization to an answer: a power and, of a run, its worst margin.
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import seedrandom from 'seedrandom';

/** A case that takes seconds gets no warm-up and few turns. */
const LONG = { realizations: 1, turns: 3, warmUpMs: 0 };

const ONCE = { ...LONG, turns: 1 };

const MACRO = 'scenarios/macro.yaml';

/** `--cases` takes the ids. A case is left out if the commit lacks the file that it `needs`. */
export const CASES = [
  { id: 'run-2', name: 'Whole run, {2,4,8,8}', setUp: wholeRun([2, 4, 8, 8]) },
  { id: 'run-4', name: 'Whole run, {4,8,16,16}', setUp: wholeRun([4, 8, 16, 16]) },
  { id: 'higher-rank', name: 'Higher rank, {2,4,24,24}', setUp: wholeRun([2, 4, 24, 24]) },
  { id: '19-sites', name: '19 sites, 20 rounds', effort: LONG, setUp: nineteenSites },
  { id: 'macro', name: 'Macro, no bound', effort: LONG, needs: MACRO, setUp: macro },
  ...[
    ['fading', 'Fading, pricing, 400 ms', {}],
    ['fading-estimate', 'The same with an estimate', { estimate: { error: '-20 dB' } }],
    ['urban', 'Urban, elastic, 400 ms', { isUrban: true }],
    ['urban-64', 'Urban, 64 antennas, 40 ms', { isUrban: true, antennas: 64, ms: 40 }],
    ['urban-64-long', 'The same for 400 ms, against 40', { isUrban: true, antennas: 64, ms: 40, urbanMs: 400 }],
  ].map(([id, name, settings]) => ({ id, name, effort: ONCE, setUp: fading(settings) })),
  { id: 'solve', name: 'Cold solve, four cells', setUp: coldSolve('four-cells') },
  ...[
    [2, 4, 8, 8],
    [4, 8, 32, 32],
    [8, 16, 64, 64],
  ].flatMap((size) =>
    ['station', 'central'].map((form) => ({
      id: `${form}-${size[0]}`,
      name: `Cold solve, {${size}} ${form}`,
      effort: { realizations: 4, warmUpMs: 1000 },
      setUp: coldRelaxation(size, form),
    })),
  ),
];

/** Ten rounds. */
function wholeRun([cells, groups, users, antennas]) {
  const network = { cells, groups, users, antennas, sinrTarget: '10 dB' };
  return ({ api }) => runsOf(api, api.parseScenario({ network, stop: { rounds: 10, tolerance: 0 } }));
}

function nineteenSites({ api, tiny }) {
  const size = tiny
    ? { cells: 3, groups: 6, users: 12, antennas: 8 }
    : { cells: 19, groups: 38, users: 152, antennas: 32 };
  const scenario = api.parseScenario({
    network: { ...size, sinrTarget: '5 dB', noise: '-95 dBm' },
    channel: { model: 'hexagonal', siteDistance: '500 m', shadowing: '8 dB' },
    protocol: { scheme: 'distributed' },
    stop: { rounds: 20 },
  });
  return runsOf(api, scenario);
}

/** Every round is played, so that both builds do the same work. The bound's one large solve would hide the stations' time. */
function macro({ api, tiny }) {
  const path = fileURLToPath(new URL(`../../${MACRO}`, import.meta.url));
  const small = ['network={ cells: 21, groups: 21, users: 21, antennas: 8 }', 'stop.rounds=8'];
  const set = ['stop.tolerance=0', 'measure.bound=false', 'expect.gap=null', ...(tiny ? small : [])];
  if (hasNewChannels(api)) set.push('channel.sectorsFace=gaps');
  return runsOf(api, api.loadScenario(path, { set }));
}

/** `sectorsFace` and `urban` came with `channelOf`. */
function hasNewChannels(api) {
  return 'channelOf' in api;
}

/** 57 fading cells. A build without `urban` runs `pricing` on a hexagonal network of the same size instead. */
function fading({ isUrban = false, estimate = {}, antennas = 16, ms = 400, urbanMs = ms }) {
  return ({ api, tiny }) => {
    const size = tiny
      ? { cells: 9, groups: 9, users: 18, antennas: 16 }
      : { cells: 57, groups: 114, users: 456, antennas };
    const layout = { sectors: 3, wrapAround: true, attach: 'strongest', penetration: '20 dB', siteCorrelation: 0.5 };
    const hexagonal = {
      network: { ...size, sinrTarget: '-3 dB', noise: '-95 dBm', maxPower: '46 dBm' },
      channel: {
        model: 'hexagonal',
        ...layout,
        doppler: '5.6 Hz',
        estimate,
        ...(hasNewChannels(api) && { sectorsFace: 'gaps' }),
      },
      backhaul: { latency: '1 ms', retransmitAfter: 'never' },
      protocol: { scheme: 'pricing', neighbours: 8, margin: '2 dB' },
      stop: { deadline: `${tiny ? 4 : ms} ms` },
      measure: { bound: false },
    };
    const urban = {
      channel: { model: 'urban', doppler: '5.6 Hz' },
      protocol: { scheme: 'elastic', objective: 'proportional-fair', neighbours: 8, period: '2 ms' },
      stop: { deadline: `${tiny ? 4 : urbanMs} ms` },
    };
    return runsOf(api, api.parseScenario({ ...hexagonal, ...(isUrban && hasNewChannels(api) && urban) }));
  };
}

function runsOf({ simulate }, scenario) {
  return (realization) => {
    const { sumPowerW, worstMarginDb } = simulate(scenario, { realization });
    return { powerW: sumPowerW, worstMarginDb };
  };
}

function coldSolve(fixture) {
  return ({ api }) => {
    const input = JSON.parse(readFileSync(new URL(`../fixtures/cases/${fixture}.json`, import.meta.url), 'utf8'));
    return () => ({ powerW: api.solve(input).relaxedPowerW });
  };
}

/** The relaxation alone, with targets of 10 dB. A station's levels are at -5 dB. */
function coldRelaxation([cells, groups, users, antennas], form) {
  const [ownCells, ownGroups] = form === 'central' ? [cells, groups] : [1, groups / cells];
  const groupOfRow = Array.from({ length: users }, (_, user) => Math.floor((user * groups) / users)).map((group) =>
    group < ownGroups ? group : -1,
  );
  const level = 10 ** -0.5;
  const bounds = groupOfRow.map((group) => (group < 0 ? -level : 1 + (cells - ownCells) * level));

  function draw(random) {
    const gaussian = () => Math.sqrt(-Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
    const part = () => Float64Array.from({ length: users * antennas }, gaussian);
    return {
      channels: Array.from({ length: ownCells }, () => ({ rows: users, columns: antennas, re: part(), im: part() })),
      transmitterOfGroup: Array.from({ length: ownGroups }, (_, group) => Math.floor((group * cells) / groups)),
      groupOfRow,
      targets: groupOfRow.map(() => 10),
    };
  }

  return ({ Relaxation }) => {
    const problems = [];
    return (realization) => {
      const { powerW } = new Relaxation((problems[realization] ??= draw(seedrandom(`${realization}`)))).solve(bounds);
      return { powerW };
    };
  };
}
