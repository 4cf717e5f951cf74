import type { JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { formatMs } from '../../../report/format.js';
import { Menu } from '../menu.js';
import type { Pace } from './pace.js';

/** The time shown, on an axis from 0 to `endMs`. */
export interface Clock {
  atMs: number;
  endMs: number;
  onSeek(atMs: number): void;
}

interface TimeBarProps extends Clock {
  pace: Pace;
  isPlaying: boolean;
  onPlaying(isPlaying: boolean): void;
}

const NOTCHES = 1000;
const SPEEDS = [0.25, 1, 4, 16];
/** A hidden tab, or a slow frame, must not skip part of the run. */
const LONGEST_FRAME_S = 0.1;
const ICONS = {
  play: 'M4,2L14,8L4,14z',
  pause: 'M3,2h4v12h-4zM9,2h4v12h-4z',
  previous: 'M3,3h2v10h-2zM13,3L6,8L13,13z',
  next: 'M11,3h2v10h-2zM3,3L10,8L3,13z',
};

/** The slider is even in time of play, so that a long wait leaves room for the rest. */
export function TimeBar(props: TimeBarProps): JSX.Element {
  const { pace, atMs, endMs, isPlaying, onPlaying, onSeek } = props;
  const [speed, setSpeed] = useState(1);
  usePlayback(props, speed);
  const goTo = (ms: number): void => {
    onPlaying(false);
    onSeek(ms);
  };
  const toggle = (): void => {
    if (!isPlaying && atMs >= endMs) onSeek(0);
    onPlaying(!isPlaying);
  };
  const notchS = pace.totalS / NOTCHES;
  const words = `${formatMs(atMs, 6)} of ${formatMs(endMs)}`;
  return (
    <div class="stage-time" role="group" aria-label="Playback">
      {button('Previous event', ICONS.previous, () => goTo(pace.previousEventMs(atMs)))}
      {button(isPlaying ? 'Pause' : 'Play', isPlaying ? ICONS.pause : ICONS.play, toggle)}
      {button('Next event', ICONS.next, () => goTo(pace.nextEventMs(atMs)))}
      <input
        type="range"
        aria-label="Time"
        aria-valuetext={words}
        min={0}
        max={NOTCHES}
        value={Math.round(pace.secondsAt(atMs) / notchS)}
        onInput={({ currentTarget: { valueAsNumber: notch } }) =>
          goTo(pace.msAt((notch / NOTCHES) * pace.totalS, 0.45 * notchS))
        }
      />
      <span class="stage-clock" data-at-ms={atMs}>
        {words}
      </span>
      <Menu
        aria-label="Speed"
        title="Speed"
        value={speed}
        options={SPEEDS.map((each) => [each, `${each}×`])}
        onChoose={(index) => setSpeed(SPEEDS[index])}
      />
    </div>
  );
}

function button(label: string, icon: string, onClick: () => void): JSX.Element {
  return (
    <button type="button" aria-label={label} title={label} onClick={onClick}>
      <svg width="16" height="16" aria-hidden="true">
        <path d={icon} />
      </svg>
    </button>
  );
}

function usePlayback(props: TimeBarProps, speed: number): void {
  const latest = useRef({ ...props, speed });
  latest.current = { ...props, speed };
  useLayoutEffect(() => {
    if (!props.isPlaying) return undefined;
    let lastFrameMs: number | null = null;
    let frame = requestAnimationFrame(function advance(frameMs) {
      const { pace, atMs, speed, onSeek, onPlaying } = latest.current;
      const stepS = speed * Math.min(LONGEST_FRAME_S, (frameMs - (lastFrameMs ?? frameMs)) / 1000);
      const seconds = pace.secondsAt(atMs) + stepS;
      lastFrameMs = frameMs;
      onSeek(pace.msAt(seconds, stepS / 8));
      if (seconds >= pace.totalS) onPlaying(false);
      else frame = requestAnimationFrame(advance);
    });
    return () => cancelAnimationFrame(frame);
  }, [props.isPlaying]);
}
