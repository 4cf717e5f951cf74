// What every chart of a sweep has: a heading that says what it covers, and curves that differ without their colours.
import type { TopLevelSpec } from 'vega-lite';
import { groupsOf, sum } from '../../math/lists.js';
import type { PointSummary } from '../../study/sweep/statistics.js';
import { counted, percentOf } from '../format.js';
import { COLOURS, DASHES, PALETTE, SHAPES, THEME } from '../vega.js';
import { caveatOf, type Coverage } from './caveats.js';
import type { Panel, Remark } from './panels.js';
import { isolated, labelOf, wordsOf } from './varied.js';
import { inSentence, type Measure } from './measures.js';

/** With its axes a chart is about 340 px wide, so that in a column of 88 mm its smallest text has 8 pt. */
export const [WIDTH_PX, HEIGHT_PX] = [270, 190];
export const CHARACTER_PX = 6;
const [TITLE_COLUMNS, REMARK_COLUMNS, LEGEND_COLUMNS, CAVEAT_COLUMNS] = [44, 58, 42, 50];
/** What a legend's entry takes beside its text. */
const SYMBOL_PX = 36;

const LEGEND = {
  orient: 'bottom',
  direction: 'horizontal',
  columns: 1,
  padding: 0,
  offset: 12,
  labelLimit: 0,
  titleLimit: 0,
  labelExpr: "split(datum.label, '\\n')",
};
const STROKES = { symbolType: 'stroke', symbolSize: 700, symbolStrokeColor: COLOURS.black };

/** What a row of a chart's data belongs to. */
export interface CurveNames {
  /** Told by colour and shape. */
  series: string;
  /** Told by dashes, where there is more to tell than the series. */
  variant: string;
  /** Both, and below them the caveat. */
  curve: string;
  caveat: string;
}

/** For each of the `parts`. The first key under `by` is the series; the other keys and the measure are the variant. */
export function curveNamesOf({ by, measures }: Panel, parts: Coverage[]): CurveNames[] {
  const namesOf = ({ measure, point }: Coverage): string[] => [
    ...by.map((key) => isolated(labelOf(point.values[key]))),
    ...(measures.length > 1 ? [measure.label] : []),
  ];
  const entryOf = (names: string[]): string => {
    const text = names.join('; ');
    // Vega groups rows in plain objects, where a name such as `constructor` is taken.
    return text in Object.prototype ? `${text} ` : [linesOf(text, LEGEND_COLUMNS)].flat().join('\n');
  };
  const named = new Map<Coverage, CurveNames>();
  for (const own of groupsOf(parts, (part) => JSON.stringify(namesOf(part)))) {
    const [names, caveat] = [namesOf(own[0]), caveatOf(own)];
    const below = caveat && names.length > 0 ? wrapped(`(${caveat})`, CAVEAT_COLUMNS) : [];
    const [series, variant] = [entryOf(names.slice(0, 1)), entryOf(names.slice(1))];
    for (const part of own) named.set(part, { series, variant, curve: [entryOf(names), ...below].join('\n'), caveat });
  }
  return parts.map((part) => named.get(part)!);
}

interface Channel {
  field: string;
  type: 'nominal';
  scale: { domain: string[]; range: unknown[] };
  legend: object | null;
}

export interface Looks {
  color: Channel;
  shape: object;
  strokeDash: object;
  curves: number;
  /** Two legends are too wide to stand side by side. */
  isStacked: boolean;
  /** Those for which no legend has an entry. */
  caveats: string[];
}

export function looksOf({ plot, by, measures }: Panel, rows: CurveNames[], hasLines: boolean): Looks {
  const namesOf = (field: keyof CurveNames): string[] => [...new Set(rows.map((row) => row[field]))];
  const channel = (field: keyof CurveNames, styles: unknown[], legend: object | null): Channel => {
    const domain = namesOf(field);
    const range = domain.map((_, index) => styles[index % styles.length]);
    return { field, type: 'nominal', scale: { domain, range }, legend: domain[0] === '' ? null : legend };
  };
  const titles = plot.byLabel === undefined ? by.map(wordsOf) : [plot.byLabel].flat();
  if (measures.length > 1 && by.length > 0) titles.push('Quantity');
  const hasStylesEnough = namesOf('series').length <= SHAPES.length && namesOf('variant').length <= DASHES.length;
  const hasTwoKeys = titles.length > 1 && hasLines && hasStylesEnough;

  const field = hasTwoKeys ? 'series' : 'curve';
  const [title, dashTitle] = hasTwoKeys ? [titles[0], titles.slice(1).join('; ')] : [titles.join('; '), ''];
  const columns = hasTwoKeys ? 1 : Math.max(1, Math.floor(WIDTH_PX / widthOf(namesOf(field))));
  const legend = {
    ...LEGEND,
    title: title ? linesOf(title, LEGEND_COLUMNS) : null,
    symbolOpacity: 1,
    rowPadding: 4,
    columns,
  };
  const clipHeight = 13 * Math.max(...namesOf('variant').map((name) => name.split('\n').length));
  const dashLegend = { ...LEGEND, ...STROKES, clipHeight, title: linesOf(dashTitle, LEGEND_COLUMNS) };
  return {
    color: channel(field, PALETTE, legend),
    shape: channel(field, SHAPES, legend),
    strokeDash: hasTwoKeys
      ? channel('variant', DASHES, dashLegend)
      : { ...channel('curve', DASHES, null), field: 'dashed' },
    curves: namesOf('curve').length,
    isStacked: widthOf(namesOf('series'), title) + widthOf(namesOf('variant'), dashTitle) > WIDTH_PX,
    caveats: rows
      .filter(({ curve, caveat }) => caveat && (hasTwoKeys || curve === ''))
      .map(({ series, variant, caveat }) =>
        `${hasTwoKeys ? `${series}; ${variant}: ` : ''}${caveat}.`.replaceAll('\n', ' '),
      )
      .filter((text, index, all) => all.indexOf(text) === index),
  };
}

function widthOf(entries: string[], title = ''): number {
  const longest = Math.max(...entries.flatMap((entry) => entry.split('\n')).map((line) => padded(line).length));
  return Math.max(SYMBOL_PX + CHARACTER_PX * longest, CHARACTER_PX * title.length);
}

/** The layer that joins each curve's rows. */
export function lineLayer(place: object, { color, strokeDash }: Looks, mark: object = {}): object {
  return {
    // Under the colour's own field, the dashes would be merged into the legend's symbols.
    transform: [{ calculate: 'datum.curve', as: 'dashed' }],
    mark: { type: 'line', strokeWidth: 1.5, aria: false, ...mark },
    encoding: { ...place, color, strokeDash, detail: { field: 'curve' } },
  };
}

interface Figure {
  heading: string;
  setting: string;
  remarks: Remark[];
  looks: Looks;
  /** From the top down. */
  views: object[];
}

/** With an empty heading the figure is bare: its remarks are only its `description`, but its caveats stay. */
export function figureOf({ heading, setting, remarks, looks, views }: Figure): TopLevelSpec {
  const repeats = looks.color.scale.domain.length > SHAPES.length && 'Some curves share a shape.';
  const texts = [setting, [...remarks, repeats].filter(Boolean).join(' ')].filter(Boolean);
  const linesIn = (some: string[]): string[] => some.flatMap((text) => wrapped(text, REMARK_COLUMNS));
  const layout = { bottom: { direction: looks.isStacked ? 'vertical' : 'horizontal', margin: 10 } };
  const caveats = { text: linesIn(looks.caveats), fontSize: 11, fontWeight: 'normal', frame: 'bounds', offset: 10 };
  return {
    ...(heading === ''
      ? { description: texts.join('. ') }
      : { title: { text: wrapped(heading, TITLE_COLUMNS), subtitle: linesIn(texts), offset: 10 } }),
    vconcat: views.map((view, index) => ({
      width: WIDTH_PX,
      height: HEIGHT_PX,
      ...(index === 0 && caveats.text.length > 0 && { title: caveats }),
      ...view,
    })),
    spacing: 12,
    config: { legend: { ...THEME.legend, layout } },
  } as unknown as TopLevelSpec;
}

/** Such as "83 % of the runs (40 % at the worst point)". Each of the `parts` is a `noun`. */
export function shareOfRuns(parts: Coverage[], noun: string): string {
  const groups = groupsOf(parts, ({ measure }) => measure.key);
  const texts = groups.map((group) => shareText(group, noun));
  if (new Set(texts).size === 1) return texts[0];
  return texts.map((text, index) => `${text} for ${inSentence(groups[index][0].measure.label)}`).join(', ');
}

function shareText(parts: Coverage[], noun: string): string {
  const shares = parts.flatMap(({ covered, point: { runs } }) => (runs > 1 ? covered / runs : []));
  const whole = percentOf(sum(parts.map(({ covered }) => covered)) / sum(parts.map(({ point }) => point.runs)));
  const least = shares.length > 0 ? percentOf(shares.reduce((a, b) => Math.min(a, b))) : whole;
  return `${whole} of the runs${least === whole ? '' : ` (${least} at the worst ${noun})`}`;
}

/** Such as "Up to 50 runs a curve". */
export function runsEach(points: PointSummary[], noun: string): string {
  const runs = points.reduce((most, point) => Math.max(most, point.runs), 0);
  return `${points.every((point) => point.runs === runs) ? '' : 'Up to '}${counted(runs, 'run')} a ${noun}`;
}

/** Such as "Sum power and lower bound". */
export function namesText(measures: Measure[]): string {
  return new Intl.ListFormat('en').format(measures.map(({ label }, index) => (index > 0 ? inSentence(label) : label)));
}

/** As Vega takes a title: one line, or a list of them. */
export function linesOf(text: string, columns: number): string | string[] {
  return padded(text).length > columns ? wrapped(text, columns) : text;
}

/** Follows each character that takes two columns. A line may end after it, since Chinese has no spaces. */
const PAD = '\uffff';
const WIDE = /[\p{sc=Han}\u3000-\u30ff\uac00-\ud7a3\uff01-\uff60\p{Emoji_Presentation}]/gu;
const padded = (text: string): string => text.replaceAll(PAD, '\ufffd').replace(WIDE, `$&${PAD}`);

/** Breaks at spaces, though not after a colon or before % if it can be helped, and inside a word only if it is longer than a line. */
export function wrapped(text: string, columns: number): string[] {
  const line = `\\S.{0,${Math.max(0, columns - 1)}}`;
  const best = `(?:(?<!:)(?=\\s(?!%)|$)|(?<=${PAD})(?![，。、；：）]))`;
  const breaks = `${line}${best}|${line}(?=\\s|$)|\\S{1,${Math.max(1, columns)}}`;
  return (padded(text).match(new RegExp(breaks, 'gu')) ?? []).map((each) => each.replaceAll(PAD, ''));
}
