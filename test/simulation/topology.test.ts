import { tap } from 'rxjs';
import { describe, expect, test } from 'vitest';
import { parseScenario } from '../../src/index.js';
import { SCHEMES } from '../../src/schemes/table.js';
import { playModule } from '../support/charts.js';
import { ownProtocol } from '../support/own-protocol.js';
import { fitFor, play, playWithEvents, sized } from '../support/runs.js';
import { complaint } from '../support/scenarios.js';

const cellsOf = (cells) => sized([cells, cells, cells, cells + 2], 3);
const network = cellsOf(4);
const exactly = (rounds) => ({ rounds, tolerance: 0 });
const stop = exactly(2);
const TOPOLOGIES = [
  'ring',
  'line',
  { star: 2 },
  {
    edges: [
      [0, 2],
      [2, 1],
      [1, 3],
      [2, 3],
    ],
  },
];

describe('on a line, with latency L = 5 ms and solve time S = 1 ms', () => {
  const backhaul = { topology: 'line' };

  test.each([2, 3, 5])('%i stations finish as a mesh whose latency is that from end to end', (cells) => {
    const finish = (protocol) => play({ network: cellsOf(cells), backhaul, protocol, stop: exactly(3) });
    const results = [{}, { scheme: 'centralized' }, { scheme: 'centralized', controller: 0 }].map(finish);
    const endToEndMs = 5 * (cells - 1);
    expect(results.map(({ finishedAtMs }) => finishedAtMs)).toEqual([
      4 * (1 + endToEndMs),
      endToEndMs + 1,
      2 * endToEndMs + 1,
    ]);
    expect(results.map(({ signalling }) => signalling.retransmissions)).toEqual([0, 0, 0]);
  });

  /** A byte takes 1 µs. */
  function slowly(scenario) {
    const { result, events } = playWithEvents({
      ...scenario,
      backhaul: { ...backhaul, bandwidth: '8 Mbps', retransmitAfter: 'never' },
    });
    return { ...result, sendingMs: (wanted) => events.find(({ kind }) => kind === wanted).bytes / 1000 };
  }

  test.each([3, 5])('%i centralized stations take (2B-3)T + (B-1)L + S, if a message takes T to send', (cells) => {
    // The message for the far end leaves last, and is sent again by each station in between.
    const { finishedAtMs, sendingMs } = slowly({ network: cellsOf(cells), protocol: { scheme: 'centralized' } });
    expect(finishedAtMs).toBeCloseTo((2 * cells - 3) * sendingMs('channel') + 5 * (cells - 1) + 1, 9);
  });

  test.each([2, 6])('%i distributed rounds of three stations take five sending times for every two', (rounds) => {
    // Station 0 sends to the far end second (3T), and station 2 first (2T); each waits for the other.
    const { finishedAtMs, sendingMs } = slowly({ network: cellsOf(3), stop: exactly(rounds) });
    expect(finishedAtMs).toBeCloseTo((rounds + 1) * 11 + 2.5 * rounds * sendingMs('duals') + 3 * sendingMs('rank'), 9);
  });

  test('an override slows every route that crosses its hop', () => {
    const links = [{ between: [1, 2], latency: '20 ms' }];
    expect(play({ network, backhaul: { ...backhaul, links }, protocol: { scheme: 'centralized' } }).finishedAtMs).toBe(
      31,
    );
  });

  test('waitFor: auto is twice the latency of the longest route in', () => {
    const script = [{ at: '0 ms', partition: [[0]] }];
    const { events } = playWithEvents({ network, backhaul, protocol: { coordination: 'stale' }, script, stop });
    const states = events.filter(({ type, station }) => type === 'state' && station === 0);
    expect(states.slice(0, 3).map(({ atNs }) => atNs / 1e6)).toEqual([0, 1, 31]);
  });
});

describe('every topology', () => {
  // One that paces itself goes on without a late message, so its beams do depend on the backhaul.
  const waiting = Object.keys(SCHEMES).filter((scheme) => !SCHEMES[scheme].traits.pacesItself);

  test.each(TOPOLOGIES)('lets elastic serve everyone, whatever is lost: %j', (topology) => {
    const backhaul = { topology, loss: 0.1, duplication: 0.1 };
    expect(play({ network: fitFor('elastic', network), backhaul, protocol: { scheme: 'elastic' } }).feasible).toBe(
      true,
    );
  });

  test.each(waiting)('gives %s the beamformers of the mesh, whatever is lost', (scheme) => {
    const over = (backhaul) => play({ network, backhaul, protocol: { scheme }, stop });
    const { beamformers, outcome } = over({});
    for (const topology of TOPOLOGIES)
      expect(over({ topology, loss: 0.1, duplication: 0.1 })).toMatchObject({ beamformers, outcome });
  });

  test.each(TOPOLOGIES)("carries a protocol of one's own: %j", (topology) => {
    const { signalling, outcome } = playModule(ownProtocol(), { network, backhaul: { topology } }).result;
    expect({ outcome, ...signalling }).toMatchObject({ outcome: 'completed', messages: 24, lost: 0 });
  });

  test('has a link operator and events on each hop, and counts signalling from end to end', () => {
    const seen = [];
    const linkOperator = ({ from, to }) => tap(({ id }) => seen.push([id, from, to]));
    const scenario = { network, protocol: { scheme: 'centralized' } };
    const { result, events } = playWithEvents({ ...scenario, backhaul: { topology: { star: 0 } } }, { linkOperator });
    expect(events.filter(({ type }) => type === 'hop').map(({ id, from, to }) => [id, from, to])).toEqual(seen);
    expect(seen).toHaveLength(2 * (6 + 6 * 2));
    expect(result.signalling).toEqual(play(scenario).signalling);
  });
});

describe('a fault that lasts', () => {
  const cut = { at: '3 ms', cut: [1, 2] };
  const under = (backhaul, ...script) => play({ network, backhaul, script, stop });

  test.each([
    ['ring', '20 ms'],
    ['mesh', '0 ms'],
    ['ring', '100 s'],
  ])('is survived by a %s that reroutes after %s', (topology, rerouteAfter) => {
    const { beamformers, outcome } = under({});
    expect(under({ topology, rerouteAfter }, cut)).toMatchObject({ beamformers, outcome });
  });

  test.each([
    [
      { topology: 'line', rerouteAfter: '1000 s' },
      cut,
      /A cut between stations 1 and 2 .* from 0 to 2.* no other route is open/,
    ],
    [{ topology: 'ring' }, cut, /Another route is open: set backhaul.rerouteAfter/],
    [
      { topology: { star: 1 } },
      { at: '3 ms', crash: 1 },
      /The crash of station 1 blocks the messages from 0 to 2.* no other route/,
    ],
    [
      { topology: 'line', links: [{ between: [1, 2], loss: 1 }] },
      { at: '3 ms', heal: 'all' },
      /between stations 1 and 2 loses every packet/,
    ],
  ])('stalls %j, with the reason', (backhaul, step, reason) => {
    const result = under(backhaul, step);
    expect(result).toMatchObject({ outcome: 'stalled', reason: expect.stringMatching(reason) });
    expect(result.finishedAtMs).toBeLessThan(61_000);
  });

  test('a partition cuts the hops across it', () => {
    const script = [
      { at: '3 ms', partition: [[0, 1]] },
      { at: '9 ms', heal: 'all' },
    ];
    const { events } = playWithEvents({ network, backhaul: { topology: 'ring' }, script, stop });
    const [cuts, heals] = events.filter(({ type }) => type === 'script').map(({ links }) => links.join(' '));
    expect([cuts, heals]).toEqual(['0,3 1,2 2,1 3,0', '0,1 0,3 1,0 1,2 2,1 2,3 3,0 3,2']);
  });

  test('a paused station forwards', () => {
    const { events } = playWithEvents({
      network,
      backhaul: { topology: 'line' },
      script: [{ at: '0 ms', pause: 1 }],
      stop,
    });
    expect(events.find(({ type, from, to }) => type === 'deliver' && from === 0 && to === 2).atNs).toBe(11e6);
  });
});

test.each([
  [
    {
      topology: {
        edges: [
          [0, 1],
          [2, 3],
        ],
      },
    },
    null,
    'backhaul.topology.edges: no route leads from station 0 to stations 2 and 3',
  ],
  [{ topology: { edges: [[1, 1]] } }, null, 'edges[0]: station 1 has no link to itself'],
  [{ topology: { star: 4 } }, null, 'backhaul.topology.star: there is no station 4'],
  [
    { links: [{ between: [0, 2], loss: 0.1 }] },
    null,
    'links[0].between: backhaul.topology has no link between stations 0 and 2',
  ],
  [{}, { cut: [0, 2] }, 'script[0].cut: backhaul.topology has no link between stations 0 and 2'],
  [{}, { drop: { from: 3, to: 1, packet: 0 } }, 'station 3 is joined to stations 0 and 2'],
  [{}, { set: { 'backhaul.links': [{ from: 0, to: 2, loss: 1 }] } }, 'has no link between stations 0 and 2'],
  [{}, { set: { 'backhaul.topology': 'line' } }, 'backhaul.topology: cannot change during a run'],
  [{}, { set: { backhaul: { rerouteAfter: '1 ms' } } }, 'backhaul.rerouteAfter: cannot change during a run'],
])('refuses %j with the step %j', (keys, step, message) => {
  const scenario = { network, backhaul: { topology: 'ring', ...keys }, script: step ? [{ at: '1 ms', ...step }] : [] };
  expect(complaint(() => parseScenario(scenario))).toContain(message);
});
