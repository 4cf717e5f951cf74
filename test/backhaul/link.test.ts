import fc from 'fast-check';
import { delay, filter, map, Observable } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { bench, constant, independent, mesh, MS, range, trace } from './bench.js';

const jitter = { kind: 'uniform', minNs: MS, maxNs: 9 * MS };

describe('a link', () => {
  it.each([
    [true, [9, 9, 9]],
    [false, [2, 4, 9]],
  ])('with ordered: %s delivers at %j', (ordered, arrivalsMs) => {
    const net = bench({ latency: trace(9, 2, 4), ordered });
    net.send(3);
    net.run();
    expect(net.arrivalsMs()).toEqual(arrivalsMs);
  });

  it('replays a trace from its own first entry, losses included', () => {
    const net = bench({ latency: trace(1, null, 3), ordered: false });
    net.send(4);
    net.send(1, 0, 2);
    net.run();
    expect(net.arrivalsMs()).toEqual([1, 1, 1, 3]);
    expect(net.drops()).toEqual([[1, 'loss', 0]]);
  });

  it.each([
    [0, [6, 7]],
    [2, [6, 7, 8, 9]],
    [Infinity, [6, 7, 8, 9, 10]],
  ])('sends one packet at a time and lets %d wait', (queuePackets, arrivalsMs) => {
    const net = bench({ bitsPerSecond: 8e6, queuePackets });
    net.send(4);
    net.at(1, () => net.send());
    net.run();
    expect(net.arrivalsMs()).toEqual(arrivalsMs);
    expect(net.dropped.map(({ cause }) => cause)).toEqual(Array(5 - arrivalsMs.length).fill('queue'));
  });
});

describe('an outage', () => {
  it('drops what is queued, in flight or sent during a cut, in that direction only', () => {
    const net = bench({ bitsPerSecond: 8e6 });
    net.send(1, 1, 0);
    net.send(2, 0, 1, 20_000);
    net.at(1, () => net.backhaul.setCut(0, 1, true));
    net.at(2, () => net.backhaul.setCut(0, 1, true));
    net.at(2, () => net.send());
    net.at(3, () => net.backhaul.setCut(0, 1, false));
    net.at(3, () => net.send());
    net.at(4, () => net.backhaul.setCut(0, 1, false));
    net.run();
    expect(net.drops()).toEqual([
      [1, 'cut', 1],
      [2, 'cut', 1],
      [3, 'cut', 2],
    ]);
    expect(net.arrivalsMs()).toEqual([6, 9]);
    expect(net.clock.nowNs).toBe(9 * MS);
  });

  it('keeps a cut through a restart, and a crash through a heal', () => {
    const { backhaul, send, dropped } = bench();
    backhaul.setCut(0, 1, true);
    backhaul.setDown(1, true);
    backhaul.setDown(1, false);
    send();
    backhaul.setDown(1, true);
    backhaul.setCut(0, 1, false);
    send();
    expect(dropped.map(({ cause }) => cause)).toEqual(['cut', 'crash']);
  });

  it('settles every packet once, whatever the faults', () => {
    const step = fc.tuple(fc.nat(60), fc.nat(4), fc.nat(2), fc.integer({ min: 1, max: 2 }), fc.boolean());
    const link = {
      latency: jitter,
      loss: independent(0.2),
      duplication: 0.3,
      bitsPerSecond: 8e6,
      queuePackets: 1,
      retransmitAfterNs: 'auto',
    };
    const property = fc.property(fc.array(step, { minLength: 20, maxLength: 40 }), (steps) => {
      const net = bench(link, { linkOperator: ({ scheduler }) => delay(MS, scheduler) });
      for (const [ms, kind, from, offset, flag] of steps) {
        const to = (from + offset) % 3;
        net.at(ms, () => {
          if (kind === 0) net.backhaul.setCut(from, to, flag);
          else if (kind === 1) net.backhaul.setDown(from, flag);
          else if (kind === 2) net.backhaul.reconfigure(mesh({ ...link, ordered: flag, latency: constant(offset) }));
          else net.send(3, from, to);
        });
      }
      net.at(61, () => {
        for (const from of range(3)) {
          net.backhaul.setDown(from, false);
          for (const to of range(3)) net.backhaul.setCut(from, to, false);
        }
      });
      net.run(60_000);
      const settled = [...new Set(net.delivered.map(({ id }) => id)), ...net.dropped.map(({ id }) => id)];
      expect(settled.sort((a, b) => a - b)).toEqual(net.sent.map(({ id }) => id));
      expect([net.errors, net.clock.nextAtNs()]).toEqual([[], Infinity]);
    });
    fc.assert(property, { seed: 1, numRuns: 100 });
  });
});

describe('reconfiguring', () => {
  it('keeps arrival times and order', () => {
    const net = bench({ latency: constant(20) });
    net.send();
    net.backhaul.reconfigure(mesh({ latency: constant(1) }));
    net.send();
    net.at(30, () => net.send());
    net.run();
    expect(net.arrivalsMs()).toEqual([20, 20, 31]);
  });

  it('keeps the state of unchanged models', () => {
    const link = {
      latency: trace(1, 2, null, 4, 5),
      loss: { kind: 'gilbert-elliott', p: 0.1, r: 0.2, lossWhenBad: 1, lossWhenGood: 0 },
    };
    const [left, changed] = [bench(link), bench(link)];
    for (const ms of range(100)) {
      changed.at(ms, () => changed.backhaul.reconfigure(mesh({ ...structuredClone(link), queuePackets: ms })));
      for (const net of [left, changed]) net.at(ms, () => net.send());
    }
    for (const net of [left, changed]) net.run();
    expect(changed.delivered).toEqual(left.delivered);
  });

  it('continues the stream of a changed model', () => {
    const [left, changed] = range(2).map(() => bench({ latency: jitter, ordered: false }));
    left.send(2);
    changed.send();
    changed.backhaul.reconfigure(mesh({ latency: { ...jitter, minNs: 11 * MS, maxNs: 19 * MS }, ordered: false }));
    changed.send();
    const [before, after] = [left, changed].map((net) => (net.run(), net.delivered.find(({ id }) => id === 1).atMs));
    expect(after - before).toBeCloseTo(10, 5);
  });
});

describe("a caller's operator", () => {
  it('delays and drops ahead of the models, and loses what it holds in a cut', () => {
    const linkOperator =
      ({ scheduler, drop }) =>
      (packets) =>
        packets.pipe(
          filter((packet) => packet.id > 0 || drop(packet)),
          delay(10 * MS, scheduler),
        );
    const net = bench({}, { linkOperator });
    net.send(2);
    net.at(1, () => net.backhaul.setCut(0, 1, true));
    net.at(2, () => net.backhaul.setCut(0, 1, false));
    net.at(3, () => net.send());
    net.run();
    expect(net.drops()).toEqual([
      [0, 'loss', 0],
      [1, 'cut', 1],
    ]);
    expect(net.arrivalsMs()).toEqual([18]);
  });

  const error = new Error('broken');
  const raise = () => {
    throw error;
  };
  it.each([
    ['its making', { linkOperator: raise }],
    ['its pipe', { linkOperator: () => map(raise) }],
    [
      'its timer',
      {
        linkOperator:
          ({ from, scheduler }) =>
          () =>
            new Observable(() => scheduler.schedule(raise, from)),
      },
    ],
    ['a built-in model', { streams: () => raise }],
    ['the receiver', { deliver: raise }],
  ])('fails the run on an error in %s', (_, wiring) => {
    const net = bench({ latency: jitter }, wiring);
    net.send();
    net.run();
    expect(net.errors[0]).toBe(error);
  });
});
