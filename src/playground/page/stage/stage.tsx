// The network and the statecharts at the time shown, the means to move that time, and the clicks that make script steps.
import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { indicesOf } from '../../../math/lists.js';
import { formatMargin, formatMs } from '../../../report/format.js';
import type { History } from '../../../report/run/history.js';
import type { Written } from '../../edit-yaml.js';
import type { PlayedRun } from '../../messages.js';
import {
  type Aim,
  type Click,
  clickOn,
  cutsOf,
  isUser,
  type ScriptEdit,
  type Target,
  withWrittenScript,
} from './clicks.js';
import { Legend } from './legend.js';
import { shownLinksOf } from './links.js';
import { faultsAt, servicesOf, spanAt, stepsUntil } from './moment.js';
import { Network } from './network.js';
import { sceneOf, stationsAt } from './scene.js';
import './stage.css';
import { Statecharts } from './statecharts.js';
import { type Clock, TimeBar } from './time-bar.js';
import { WorstUsers } from './worst-users.js';

interface StageProps extends Clock {
  run: PlayedRun;
  /** The scenario as it is written now; null if cobeam refuses it. */
  written: Written | null;
  onEdit(edit: ScriptEdit): void;
}

/** With more stations, only the selected one's statechart is shown. */
const MOST_CHARTS = 4;

export function Stage({ run, atMs, endMs, onSeek, written, onEdit }: StageProps): JSX.Element {
  const { history, result } = run;
  const cells = history.states.length;
  const [isPlaying, setIsPlaying] = useState(false);
  const [pointed, setPointed] = useState<Aim | null>(null);
  const [picked, setPicked] = useState<number | null>(null);
  const [pickedUser, setPickedUser] = useState<number | null>(null);
  // The written steps count before their run arrives: a second click must not crash a station twice.
  const editable = useMemo(() => withWrittenScript(result.scenario, written), [run, written]);
  const scenario = editable ?? result.scenario;

  const scene = useMemo(() => sceneOf(run, endMs), [run, endMs]);
  const legend = useMemo(() => <Legend scene={scene} />, [scene]);
  const faults = useMemo(() => faultsAt(scenario, atMs), [scenario, stepsUntil(scenario.script, atMs).length]);
  const air = spanAt(history.air, atMs);
  const services = useMemo(() => servicesOf(air, scenario), [air]);
  const stations = stationsAt(scene, faults, atMs);
  const selected = cells <= MOST_CHARTS ? null : picked !== null && picked < cells ? picked : 0;
  const links = useMemo(() => shownLinksOf(scenario, history, selected ?? 0), [scenario, selected]);
  // A new run may have fewer stations, links or users.
  const exists = (aim: Aim | null): boolean => {
    if (isUser(aim)) return aim.user < services.length;
    return typeof aim === 'number' ? aim < cells : links.clickable.some((edge) => String(edge) === String(aim));
  };
  const selectedUser = pickedUser !== null && exists({ user: pickedUser }) ? pickedUser : null;
  const aimed = exists(pointed) ? pointed : null;
  const told = aimed ?? (selectedUser === null ? null : { user: selectedUser });
  const traced = isUser(told) ? scene.cellOfUser[told.user] : typeof told === 'number' ? told : selected;

  const wouldSelect = (station: number): boolean => selected !== null && station !== picked;

  function select(station: number, user: number | null = null): void {
    setPicked(station);
    setPickedUser(user);
  }

  function selectUser(user: number): void {
    select(scene.cellOfUser[user], user === selectedUser ? null : user);
    // A finger never leaves what it last touched.
    setPointed(null);
  }

  const clickAt = (target: Target): Click =>
    editable ? clickOn(target, editable, atMs) : { edit: null, words: 'No step can be added until the YAML has run.' };

  function press(target: Aim): void {
    if (isUser(target)) return selectUser(target.user);
    if (typeof target === 'number' && wouldSelect(target)) return select(target);
    const { edit } = clickAt(target);
    if (!edit) return;
    setIsPlaying(false);
    onEdit(edit);
  }

  function hintOn(target: Aim | null): string {
    if (isUser(target)) {
      const { user } = target;
      const marginDb = air.marginsDb[user];
      const margin = marginDb === null ? '' : `, with a margin of ${formatMargin(marginDb)}`;
      return `User ${user} of cell ${scene.cellOfUser[user]} at ${formatMs(atMs)}: ${services[user]}${margin}.`;
    }
    if (target === null)
      return `Click a link to cut or heal it, or a station to ${selected === null ? '' : 'select it, and again to '}crash or restart it.`;
    const { words } = clickAt(target);
    if (typeof target !== 'number') {
      const cuts = cutsOf(faults, target);
      return cuts.length === 1 ? `Cut from ${cuts[0].join(' to ')} only. ${words}` : words;
    }
    const own = indicesOf(scene.cellOfUser, target).filter((user) => services[user] !== 'has left');
    const served = own.filter((user) => services[user] === 'on target');
    return `${wouldSelect(target) ? `Click to select station ${target}.` : words} Users on target: ${served.length} of ${own.length}.`;
  }

  const notes = [links.note, samplingOf(history)].filter(Boolean).join(' ');
  return (
    <section class="stage" aria-label="The run at the time shown" data-many={selected !== null || undefined}>
      <div class="stage-grid">
        <div class="stage-network">
          <Network
            {...{ scene, atMs, faults, stations, services, links, selected, traced, selectedUser, aimed, wouldSelect }}
            onAim={setPointed}
            onSelect={select}
            onPress={press}
          />
          <p class="stage-hint" data-aimed={told !== null || undefined} aria-live={isPlaying ? 'off' : 'polite'}>
            {hintOn(told)}
            <span class="stage-keyboard"> Enter clicks; the arrow keys move.</span>
          </p>
        </div>
        <TimeBar pace={scene.pace} {...{ atMs, endMs, isPlaying, onSeek }} onPlaying={setIsPlaying} />
        <div class="stage-notes">
          {legend}
          {notes && <p class="note">{notes}</p>}
          <WorstUsers worst={scene.worst} selected={selectedUser} onSelect={selectUser} />
        </div>
        <Statecharts {...{ scene, stations, selected }} onSelect={select} />
      </div>
    </section>
  );
}

function samplingOf({ sampled }: History): string | null {
  return sampled && `From ${formatMs(sampled.fromMs)} to ${formatMs(sampled.toMs)} the packets are a sample.`;
}
