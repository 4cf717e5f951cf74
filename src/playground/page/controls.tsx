import type { ComponentChildren, JSX } from 'preact';
import { useRef, useState } from 'preact/hooks';
import { meanNs, NS_PER_MS } from '../../kernel/duration.js';
import { type Objective, OBJECTIVES } from '../../radio/network.js';
import { fileNameOf, oneLineOf, significant } from '../../report/format.js';
import { inWords } from '../../report/run/settings.js';
import { isMapping } from '../../scenario/overrides.js';
import { backhaulSchema } from '../../scenario/schema/backhaul.js';
import { duration, probability, toDuration, toProbability, isModulePath } from '../../scenario/schema/fields.js';
import { networkSchema } from '../../scenario/schema/network.js';
import { protocolSchema } from '../../scenario/schema/protocol.js';
import { DECIBELS, measure } from '../../scenario/units.js';
import { SCHEMES, schemesFor, traitsOf } from '../../schemes/table.js';
import { heeds } from '../../station/scheme.js';
import type { Written } from '../edit-yaml.js';
import { Menu } from './menu.js';

interface ControlsProps {
  /** Null while the text cannot be read. */
  written: Written | null;
  ownSchemes: string[];
  /** `needs` are the other settings without which that one would be refused. */
  onSet(key: string, value: unknown, needs?: Record<string, string>): void;
}

const PROTOCOL = protocolSchema.parse({});
const COORDINATIONS = protocolSchema.shape.coordination.unwrap().options;
const TOPOLOGIES = ['mesh', 'ring', 'line', { star: 0 }];
const SLIDER_MS = 100;
const OVERRIDDEN = ', unless set under links';
const MACRO_POWER = '46 dBm';

/** They show what the text says, or else the default, even where a run refuses it. */
export function Controls({ written, ownSchemes, onSet }: ControlsProps): JSX.Element {
  const readable = useRef<Written>({});
  const shown = (readable.current = written ?? readable.current);
  const [protocol, backhaul, network] = [shown.protocol, shown.backhaul, shown.network].map((section) =>
    isMapping(section) ? section : {},
  );
  const { preset, filledIn, latency: given } = backhaul;
  const filled = backhaulSchema.safeParse({ preset, filledIn, latency: given }).data;
  const usual = filled ?? backhaulSchema.parse({});
  const scheme = protocol.scheme ?? PROTOCOL.scheme;
  const objective = protocol.objective ?? PROTOCOL.objective;
  const traits = traitsOf({ scheme: String(scheme), objective: OBJECTIVES.find((each) => each === objective) });
  // The control must stay usable while its value is what the scheme refuses.
  const isRefused = protocol.coordination === 'guarded' && traits.refusal !== undefined;
  const loss = backhaul.loss ?? usual.loss;
  const share = probability.safeParse(loss).data;
  const target = network.sinrTarget ?? networkSchema.shape.sinrTarget.parse(undefined);
  const realization = shown.realization ?? 0;
  const links = Array.isArray(backhaul.links) ? backhaul.links : [];
  const isOverridden = (key: string): boolean => links.some((link) => isMapping(link) && key in link);

  function needsOf(scheme: unknown, sought: unknown): Record<string, string> {
    const objective = OBJECTIVES.find((each) => each === sought) ?? 'power';
    const needsLimit = objective !== 'power' || traitsOf({ scheme: String(scheme) }).needsPowerLimit;
    const hasLimit = (network.maxPower ?? 'none') !== 'none';
    return needsLimit && !hasLimit ? { 'network.maxPower': MACRO_POWER } : {};
  }
  function seek(objective: Objective): void {
    const isUnable = Object.hasOwn(SCHEMES, String(scheme)) && !schemesFor(objective).includes(String(scheme));
    onSet('protocol.objective', objective, {
      ...(isUnable && { 'protocol.scheme': 'elastic' }),
      ...needsOf(scheme, objective),
    });
  }

  return (
    <fieldset id="controls" aria-label="Settings" disabled={!written}>
      <Choice
        label="Scheme"
        value={scheme}
        values={[...Object.keys(SCHEMES), ...ownSchemes]}
        onSet={(value) => onSet('protocol.scheme', value, needsOf(value, objective))}
      />
      <Choice label="Objective" value={objective} values={OBJECTIVES} onSet={(value) => seek(value as Objective)} />
      <Choice
        label="Coordination"
        value={protocol.coordination ?? PROTOCOL.coordination}
        values={COORDINATIONS}
        unusedBy={heeds(traits, 'coordination') || isRefused ? undefined : nameOf(scheme)}
        onSet={(value) => onSet('protocol.coordination', value)}
      />
      <Latency
        value={filled?.latency ?? given ?? usual.latency}
        isOverridden={isOverridden('latency')}
        onSet={(ms) => onSet('backhaul.latency', `${ms} ms`)}
      />
      <Amount
        label="Loss"
        note={`(%)${isOverridden('loss') ? OVERRIDDEN : ''}`}
        range={{ min: 0, max: 100 }}
        value={share === undefined ? NaN : 100 * toProbability(share)}
        otherwise={isMapping(loss) ? 'bursty' : oneLineOf(loss)}
        onSet={(percent) => onSet('backhaul.loss', `${percent} %`)}
      />
      <Choice
        label="Topology"
        value={backhaul.topology ?? usual.topology}
        values={TOPOLOGIES}
        onSet={(value) => onSet('backhaul.topology', value)}
      />
      <Amount
        label="Target"
        note="(dB)"
        value={typeof target === 'string' ? measure(DECIBELS, target) : NaN}
        otherwise={Array.isArray(target) ? 'per user' : oneLineOf(target)}
        onSet={(db) => onSet('network.sinrTarget', `${db} dB`)}
      />
      <Amount
        label="Realization"
        range={{ min: 0, step: 1 }}
        value={typeof realization === 'number' ? realization : NaN}
        otherwise={oneLineOf(realization)}
        onSet={(index) => onSet('realization', index)}
      />
    </fieldset>
  );
}

function Field({ label, note, children }: { label: string; note?: string; children: ComponentChildren }): JSX.Element {
  const id = label.toLowerCase();
  return (
    <div class={`field ${id}`}>
      <div class="one-line">
        <label for={id}>{label}</label>{' '}
        <span id={`${id}-note`} title={note}>
          {note}
        </span>
      </div>
      {children}
    </div>
  );
}

const named = (label: string): { id: string; 'aria-describedby': string } => ({
  id: label.toLowerCase(),
  'aria-describedby': `${label.toLowerCase()}-note`,
});

interface ChoiceProps {
  label: string;
  value: unknown;
  values: readonly unknown[];
  unusedBy?: string;
  onSet(value: unknown): void;
}

function Choice({ label, value, values, unusedBy, onSet }: ChoiceProps): JSX.Element {
  // The last value that only the text can express stays on offer, so that trying another does not lose it.
  const custom = useRef<unknown[]>([]);
  if (!values.some((each) => keyOf(each) === keyOf(value))) custom.current = [value];
  const offered = [...values, ...custom.current];
  const sharesName = (one: unknown): boolean => offered.some((other) => other !== one && nameOf(other) === nameOf(one));
  return (
    <Field label={label} note={unusedBy && '(unused)'}>
      <Menu
        {...named(label)}
        value={keyOf(value)}
        options={offered.map((each) => [keyOf(each), sharesName(each) ? keyOf(each) : nameOf(each)])}
        disabled={unusedBy !== undefined}
        title={unusedBy && `${unusedBy} takes no notice of it`}
        onChoose={(index) => onSet(offered[index])}
      />
    </Field>
  );
}

const keyOf = (value: unknown): string => (typeof value === 'string' ? value : oneLineOf(value));

function nameOf(value: unknown): string {
  if (isModulePath(value)) return fileNameOf(value);
  if (isMapping(value) && typeof value.star === 'number') return `star around ${value.star}`;
  return isMapping(value) && 'edges' in value ? 'custom edges' : keyOf(value);
}

interface LatencyProps {
  value: unknown;
  isOverridden: boolean;
  onSet(ms: number): void;
}

function Latency({ value, isOverridden, onSet }: LatencyProps): JSX.Element {
  const known = duration.safeParse(value).data;
  const isTrace = isMapping(known) && 'trace' in known;
  const meanMs = known && !isTrace ? meanNs(toDuration(known, () => [])) / NS_PER_MS : 0;
  const ms = Number.isFinite(meanMs) ? meanMs : 0;
  // The scale stays while the slider is in use, or the thumb would run away from the pointer.
  const [slid, setSlid] = useState<{ ms: number; most: number } | null>(null);
  const most = slid?.ms === ms ? slid.most : SLIDER_MS * Math.max(1, Math.ceil(ms / SLIDER_MS));
  const words = known ? inWords(known) : oneLineOf(value);
  const isConstant = typeof known === 'string';
  return (
    <Field label="Latency" note={words + (isOverridden ? OVERRIDDEN : '')}>
      <input
        {...named('Latency')}
        type="range"
        class={isConstant ? undefined : 'inexact'}
        title={isConstant ? undefined : `${words}. Moving the slider makes the latency constant.`}
        min={0}
        max={most}
        value={Math.round(ms)}
        aria-valuetext={words}
        onInput={({ currentTarget }) => {
          setSlid({ ms: currentTarget.valueAsNumber, most });
          onSet(currentTarget.valueAsNumber);
        }}
        onBlur={() => setSlid(null)}
      />
    </Field>
  );
}

interface AmountProps {
  label: string;
  note?: string;
  range?: { min: number; max?: number; step?: number };
  /** NaN if the text has no single number, and then `otherwise` says what it has. */
  value: number;
  otherwise: string;
  onSet(value: number): void;
}

function Amount({ label, note, range, value, otherwise, onSet }: AmountProps): JSX.Element {
  // What is being typed, such as "-" or "1.0", must not be tidied under the user's fingers.
  const [draft, setDraft] = useState<string | null>(null);
  const isNumber = Number.isFinite(value);
  return (
    <Field label={label} note={note}>
      <input
        {...named(label)}
        type="number"
        step="any"
        {...range}
        value={draft ?? (isNumber ? significant(value, 12) : '')}
        placeholder={isNumber ? undefined : otherwise}
        onInput={({ currentTarget }) => {
          setDraft(currentTarget.value);
          if (Number.isFinite(currentTarget.valueAsNumber)) onSet(currentTarget.valueAsNumber);
        }}
        onBlur={() => setDraft(null)}
        // An undo must show.
        onKeyDown={({ ctrlKey, metaKey }) => (ctrlKey || metaKey) && setDraft(null)}
        // With the focus, the wheel would change the number in place of scrolling.
        onWheel={({ currentTarget }) => currentTarget.blur()}
      />
    </Field>
  );
}
