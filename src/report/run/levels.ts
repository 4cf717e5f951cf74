import { range, sum } from '../../math/lists.js';
import { compact } from '../compact.js';
import { significant } from '../format.js';
import { COLOURS } from '../vega.js';
import type { CopiesSpan, LevelHistory } from './history.js';
import { box, dashes, type Key, line } from './legend.js';
import {
  barLayer,
  held,
  hoverLayer,
  keyedLine,
  type Layer,
  type Panel,
  reaching,
  roomAround,
  stepsOf,
  type TimeAxis,
  valueAxis,
  type ValueAxis,
} from './panel.js';

const MOST_LEVELS = 8;
const APART = box('the copies disagree', COLOURS.orange);

/** The levels of one pair of stations and, if there are others, how far the copies of any level are apart. */
export function levelPanels(history: LevelHistory, cellOfUser: readonly number[], axis: TimeAxis): Panel[] {
  const { pair, pairs, disagreement } = history;
  const copies = held(history.copies, axis);
  const users = range(cellOfUser.length).filter((user) => pair.includes(cellOfUser[user]));
  const shown = mostDisputed(copies, users.length);
  const rows = shown.flatMap((level) =>
    stepsOf(copies, ({ copiesDb: [a, b] }) => ({ level, first: a?.[level] ?? null, second: b?.[level] ?? null })),
  );
  const disputes = rows.filter(({ first, second }) => first !== null && second !== null && first !== second);
  const y = (field: string): ValueAxis => valueAxis(field, 'Level over noise (dB)');
  const [first, second] = [
    line(`station ${pair[0]}'s copy`, COLOURS.blue),
    dashes(`station ${pair[1]}'s copy`, COLOURS.black),
  ];
  const copyLine = (key: Key, field: string): Layer =>
    keyedLine(key, rows, { y: y(field), detail: { field: 'level' } }, 1.2);
  const tipOf = ({ copiesDb }: CopiesSpan): string =>
    [
      `The copies of stations ${pair.join(' | ')}, in dB`,
      ...shown.map(
        (level) =>
          `at user ${users[level]}: ${copiesDb.map((copy) => copy?.[level]?.toFixed(2) ?? 'none').join(' | ')}`,
      ),
    ].join('\n');
  const some = disputes.length > 0 ? `the ${shown.length} most disputed` : shown.length;
  const which = shown.length < users.length ? `: ${some} of ${users.length} levels` : '';
  const levels: Panel = {
    id: 'levels',
    title: `Interference levels between stations ${pair.join(' and ')}${pairs > 1 ? `, one of ${pairs} pairs` : ''}${which}`,
    keys: compact([first, second, disputes.length > 0 && APART]),
    height: 170,
    layers: [
      barLayer(disputes, { fill: APART.colour, opacity: 0.6 }, { y: y('first'), y2: { field: 'second' } }),
      roomAround(y('first'), rows),
      copyLine(first, 'first'),
      copyLine(second, 'second'),
      hoverLayer(copies, tipOf),
    ],
  };
  const isPartial = pairs > 1 || shown.length < users.length;
  return isPartial && disagreement.some(({ apartDb }) => apartDb > 0)
    ? [levels, disagreementPanel(stepsOf(held(disagreement, axis), ({ apartDb }) => ({ apartDb })))]
    : [levels];
}

function disagreementPanel(spans: LevelHistory['disagreement']): Panel {
  const y = valueAxis('apartDb', 'Apart (dB)');
  return {
    id: 'disagreement',
    title: 'The widest disagreement over any level',
    keys: [],
    height: 70,
    layers: [
      reaching(y, [0, 0.01]),
      barLayer(spans, { fill: APART.colour }, { y, y2: { datum: 0 } }),
      hoverLayer(spans, ({ apartDb }) => `At most ${significant(apartDb, 3)} dB apart`),
    ],
  };
}

function mostDisputed(copies: readonly CopiesSpan[], levels: number): number[] {
  const disputes = range(levels).map((level) =>
    sum(
      copies.map(({ copiesDb: [a, b], fromMs, toMs }) =>
        a && b ? Math.abs(a[level] - b[level]) * (toMs - fromMs) : 0,
      ),
    ),
  );
  return range(levels)
    .sort((a, b) => disputes[b] - disputes[a])
    .slice(0, MOST_LEVELS)
    .sort((a, b) => a - b);
}
