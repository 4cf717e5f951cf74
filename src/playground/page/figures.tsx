import type { JSX } from 'preact';
import { compact } from '../../report/compact.js';
import { formatScalar, scalarNamed } from '../../report/format.js';
import type { Note } from '../../report/run/notes.js';
import { courseOf, headlineOf, shownBoundW } from '../../report/run/summary.js';
import { soughtBy } from '../../report/sought.js';
import { RESULT_SCALARS, scalarOf } from '../../scenario/result-scalars.js';
import { isFading } from '../../scenario/scenario.js';
import { unmetExpectations } from '../../scenario/schema/expect.js';
import { objectiveOf } from '../../schemes/table.js';
import type { Result } from '../../simulation/result.js';
import type { PlayedRun } from '../messages.js';

interface Compared {
  result: Result;
  pinned?: Result;
}

const COSTS = ['rounds', 'signalling.messages', 'signalling.bytes'];
const STEADY = ['sumPowerW', 'gap', 'lowestMarginDb', 'servedAtMs', 'settledAtMs', 'longestOutageMs'];
/** On a fading channel the last instant says little. */
const FADING = ['meanPowerW', 'peakPowerW', 'lowestMarginDb', 'longestOutageMs', 'outage'];
/** The reason stands under the headline. A fingerprint can hash the absolute path of a trace, which the page lacks. */
const UNLISTED = ['formatVersion', 'reason', 'fingerprint'];

/** Rates are in Mbps where there is a bandwidth. Where all are served for good, the rest is under "More results". */
function mainFieldsOf({ scenario, feasible, meanRateMbps }: Result): string[] {
  const [mean, low] = meanRateMbps === null ? ['meanRate', 'rateP5'] : ['meanRateMbps', 'rateP5Mbps'];
  const objective = objectiveOf(scenario.protocol);
  const fades = isFading(scenario);
  if (objective === 'power')
    return fades
      ? [...FADING, mean, low, ...COSTS]
      : compact([...STEADY, !feasible && 'servedUsers', (!feasible || meanRateMbps !== null) && mean, ...COSTS]);
  const others = fades
    ? [mean, low, 'errorRate', ...FADING]
    : compact([
        objective === 'max-min' && 'servedUsers',
        'sumPowerW',
        objective === 'admit' && feasible && 'gap',
        mean,
      ]);
  return [...new Set([...soughtBy(objective, fades, [mean, low]), ...others, ...COSTS])];
}

export function Headline({ result, isOutdated }: { result: Result; isOutdated: boolean }): JSX.Element {
  return (
    <h2 id="headline">
      {isOutdated && <mark>Outdated</mark>} {headlineOf(result)}
    </h2>
  );
}

export function Figures({ result, pinned }: Compared): JSX.Element {
  return (
    <dl id="figures">
      {mainFieldsOf(result).map((name) => (
        <div key={name}>
          <dt>{scalarNamed(name).label}</dt>
          <dd>{figureOf(name, result)}</dd>
          {pinned && (
            <dd class="against">
              {figureOf(name, pinned, true)} {differenceOf(name, result, pinned)}
            </dd>
          )}
        </div>
      ))}
    </dl>
  );
}

export function OtherFigures({ result, pinned }: Compared): JSX.Element {
  const left = [...mainFieldsOf(result), ...UNLISTED];
  const hasBandwidth = [result, pinned].some((each) => typeof each?.meanRateMbps === 'number');
  const scalars = RESULT_SCALARS.filter(({ name, unit }) => !left.includes(name) && (hasBandwidth || unit !== 'Mbps'));
  return (
    <details>
      <summary>More results</summary>
      <table id="other-figures">
        {pinned && (
          <thead>
            <tr>
              <td />
              <th scope="col">This run</th>
              <th scope="col">Pinned</th>
              <th scope="col">Difference</th>
            </tr>
          </thead>
        )}
        <tbody>
          {scalars.map(({ name, label }) => (
            <tr key={name}>
              <th scope="row">{label}</th>
              <td>{figureOf(name, result)}</td>
              {pinned && <td>{figureOf(name, pinned, true)}</td>}
              {pinned && <td>{differenceOf(name, result, pinned)}</td>}
            </tr>
          ))}
        </tbody>
      </table>
    </details>
  );
}

interface NotesProps {
  run: PlayedRun;
  /** The expectations were written for another scenario, so that missing them is no fault. */
  inheritsExpect: boolean;
}

export function Notes({ run: { result, notes }, inheritsExpect }: NotesProps): JSX.Element {
  const missed = unmetExpectations(result.scenario.expect, result).map(({ key, wanted }) => {
    const found = formatScalar(key, scalarOf(result, key));
    return `${inheritsExpect ? 'Written for the unedited scenario, ' : ''}expect.${key}: wanted ${wanted}, found ${found}.`;
  });
  const told = (wanted: Note['level']): string[] =>
    notes.flatMap(({ level, message }) => (level === wanted ? message : []));
  const alarms = [...(inheritsExpect ? [] : missed), ...told('warn')];
  const calm = compact([
    result.scenario.description,
    courseOf(result),
    ...(inheritsExpect ? missed : []),
    ...told('info'),
  ]);
  return (
    <div id="notes">
      {result.reason && (
        <p class="warning" data-field="reason" data-value={result.reason}>
          {result.reason}
        </p>
      )}
      {[...alarms, ...calm].map((note, index) => (
        <p key={index} class={index < alarms.length ? 'warning' : undefined}>
          {note}
        </p>
      ))}
    </div>
  );
}

function figureOf(name: string, result: Result, isPinned = false): JSX.Element {
  const value = scalarOf(result, name);
  const field = { [isPinned ? 'data-pinned' : 'data-field']: name };
  const text = value === null && wasAwaited(name, result) ? 'never' : formatScalar(name, value);
  return (
    <span {...field} data-value={String(value)} title={`${isPinned ? 'Pinned ' : ''}${name}: ${value}`}>
      {isEndless(name, result) ? 'never ends' : text}
    </span>
  );
}

function differenceOf(name: string, result: Result, pinned: Result): JSX.Element | null {
  const [now, before] = [result, pinned].map((each) => scalarOf(each, name));
  if (typeof now !== 'number' || typeof before !== 'number' || !Number.isFinite(now - before)) return null;
  if (isEndless(name, result) || isEndless(name, pinned)) return null;
  const textOf = (value: number): string => formatScalar(name, value);
  const size = textOf(Math.abs(now - before)).replace('+', '');
  const isTooSmallToShow = textOf(now) === textOf(before) || size === textOf(0);
  const words = isTooSmallToShow ? 'about the same' : `${now > before ? '+' : '-'}${size}`;
  return (
    <span data-difference={name} data-value={now - before} title="This run minus the pinned one">
      {now === before ? 'same' : words}
    </span>
  );
}

/** An outage that outlasts the run is only as long as the run, so the sooner a scheme gave up, the better it would look. */
const isEndless = (name: string, { feasible, scenario }: Result): boolean =>
  name === 'longestOutageMs' && !feasible && !isFading(scenario);

/** Whether the time is one that the run could have reached. Without a bound, nothing may be known of settling. */
function wasAwaited(name: string, result: Result): boolean {
  if (name === 'servedAtMs') return objectiveOf(result.scenario.protocol) === 'power';
  return name === 'settledAtMs' && shownBoundW(result) !== null;
}
