import type { JSX } from 'preact';
import { LOG_PREFIX, showCount } from '../../errors/wording.js';
import { formatMargin, formatMs, formatPercent, formatSinr, significant } from '../../report/format.js';
import { courseOf, headlineOf, shownBoundW } from '../../report/run/summary.js';
import { RESULT_SCALARS, type ResultScalar, scalarOf, type ScalarValue } from '../../scenario/result-scalars.js';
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
  if (isFading(scenario))
    return objective === 'power' ? [...FADING, mean, low, ...COSTS] : [mean, low, 'errorRate', ...FADING, ...COSTS];
  if (objective === 'admit') return ['servedUsers', 'sumPowerW', ...(feasible ? ['gap'] : []), mean, ...COSTS];
  if (objective === 'max-min') return ['worstMarginDb', 'servedUsers', 'sumPowerW', mean, ...COSTS];
  if (objective !== 'power') return [mean, low, 'sumPowerW', ...COSTS];
  return [
    ...STEADY,
    ...(feasible ? [] : ['servedUsers']),
    ...(feasible && meanRateMbps === null ? [] : [mean]),
    ...COSTS,
  ];
}

export function Headline({ result, isOutdated }: { result: Result; isOutdated: boolean }): JSX.Element {
  return (
    <h2 id="headline">
      {isOutdated && <mark>Outdated</mark>} {headlineOf(result)}
    </h2>
  );
}

export function Figures({ result, pinned }: Compared): JSX.Element {
  const scalars = mainFieldsOf(result).map((field) => RESULT_SCALARS.find(({ name }) => name === field)!);
  return (
    <dl id="figures">
      {scalars.map((scalar) => (
        <div key={scalar.name}>
          <dt>{scalar.label}</dt>
          <dd>
            <Figure scalar={scalar} of={result} />
          </dd>
          {pinned && (
            <dd class="against">
              <Figure scalar={scalar} of={pinned} isPinned />{' '}
              <Difference scalar={scalar} result={result} pinned={pinned} />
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
          {scalars.map((scalar) => (
            <tr key={scalar.name}>
              <th scope="row">{scalar.label}</th>
              <td>
                <Figure scalar={scalar} of={result} />
              </td>
              {pinned && (
                <>
                  <td>
                    <Figure scalar={scalar} of={pinned} isPinned />
                  </td>
                  <td>
                    <Difference scalar={scalar} result={result} pinned={pinned} />
                  </td>
                </>
              )}
            </tr>
          ))}
        </tbody>
      </table>
    </details>
  );
}

/** With `inheritsExpect`, the expectations were written for another scenario, so that missing them is no fault. */
export function Notes({
  run: { result, notes },
  inheritsExpect,
}: {
  run: PlayedRun;
  inheritsExpect: boolean;
}): JSX.Element {
  const missed = unmetExpectations(result.scenario.expect, result).map(({ key, wanted }) => {
    const found = textOf(
      RESULT_SCALARS.find(({ name }) => name === key)!,
      scalarOf(result, key),
    );
    return `${inheritsExpect ? 'Written for the unedited scenario, ' : ''}expect.${key}: wanted ${wanted}, found ${found}.`;
  });
  const warnings = notes.filter((note) => note.startsWith(LOG_PREFIX.warn!));
  const others = notes.filter((note) => !warnings.includes(note) && !note.startsWith(LOG_PREFIX.error!));
  const alarms = [...(inheritsExpect ? [] : missed), ...warnings];
  const calm = [result.scenario.description, courseOf(result), ...(inheritsExpect ? missed : []), ...others];
  return (
    <div id="notes">
      {result.reason && (
        <p class="warning" data-field="reason" data-value={result.reason}>
          {result.reason}
        </p>
      )}
      {[...alarms, ...calm].filter(Boolean).map((note, index) => (
        <p key={index} class={index < alarms.length ? 'warning' : undefined}>
          {note}
        </p>
      ))}
    </div>
  );
}

function Figure({ scalar, of, isPinned }: { scalar: ResultScalar; of: Result; isPinned?: boolean }): JSX.Element {
  const value = scalarOf(of, scalar.name);
  const field = { [isPinned ? 'data-pinned' : 'data-field']: scalar.name };
  return (
    <span {...field} data-value={String(value)} title={`${isPinned ? 'Pinned ' : ''}${scalar.name}: ${value}`}>
      {isEndless(scalar, of)
        ? 'never ends'
        : value === null && wasAwaited(scalar, of)
          ? 'never'
          : textOf(scalar, value)}
    </span>
  );
}

/** This run minus the pinned one. */
function Difference({ scalar, result, pinned }: Required<Compared> & { scalar: ResultScalar }): JSX.Element | null {
  const [now, before] = [result, pinned].map((each) => scalarOf(each, scalar.name));
  if (typeof now !== 'number' || typeof before !== 'number' || !Number.isFinite(now - before)) return null;
  if (isEndless(scalar, result) || isEndless(scalar, pinned)) return null;
  const size = textOf(scalar, Math.abs(now - before)).replace('+', '');
  const isTooSmallToShow = textOf(scalar, now) === textOf(scalar, before) || size === textOf(scalar, 0);
  const words = isTooSmallToShow ? 'about the same' : `${now > before ? '+' : '-'}${size}`;
  return (
    <span data-difference={scalar.name} data-value={now - before} title="This run minus the pinned one">
      {now === before ? 'same' : words}
    </span>
  );
}

/** An outage that outlasts the run is only as long as the run, so the sooner a scheme gave up, the better it would look. */
const isEndless = ({ name }: ResultScalar, { feasible, scenario }: Result): boolean =>
  name === 'longestOutageMs' && !feasible && !isFading(scenario);

/** Whether the time is one that the run could have reached. Without a bound, nothing may be known of settling. */
function wasAwaited({ name }: ResultScalar, result: Result): boolean {
  if (name === 'servedAtMs') return objectiveOf(result.scenario.protocol) === 'power';
  return name === 'settledAtMs' && shownBoundW(result) !== null;
}

function textOf({ name, unit, isShare }: ResultScalar, value: ScalarValue): string {
  if (value === null) return '–';
  if (typeof value === 'boolean') return value ? 'yes' : 'no';
  if (typeof value === 'string') return value;
  if (isShare) return formatPercent(value);
  if (unit === 'ms') return formatMs(value);
  if (name.startsWith('sinr')) return formatSinr(value);
  if (unit === 'dB') return formatMargin(value);
  return `${Number.isInteger(value) ? showCount(value) : significant(value, 5)} ${unit}`.trim();
}
