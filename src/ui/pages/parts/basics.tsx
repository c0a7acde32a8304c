// The small pieces that every page is made of.
import type { ComponentChildren, JSX } from 'preact';
import { useState } from 'preact/hooks';
import { formatBytes } from '../../../config/values';
import type { TimeSplit } from '../../analysis/tasks';
import { counted, formatCount, formatDuration } from '../../format';
import { post } from '../server';

export { formatBytes };

export const TIME_PARTS = [
  ['compute', 'Compute'],
  ['shuffle', 'Shuffle'],
  ['gc', 'Garbage collection'],
] as const;

export function Card(props: {
  title: string;
  aside?: ComponentChildren;
  children: ComponentChildren;
}): JSX.Element {
  return (
    <section class="card" aria-label={props.title}>
      <div class="card-head">
        <h2>{props.title}</h2>
        <div class="aside">{props.aside}</div>
      </div>
      {props.children}
    </section>
  );
}

/** A row of headline figures. Those without a value are left out. */
export function Facts({ items }: { items: Record<string, ComponentChildren> }): JSX.Element {
  const known = Object.entries(items).filter(([, value]) => value);
  return (
    <dl class="facts">
      {known.map(([name, value]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}

export function Status({ status }: { status: string }): JSX.Element {
  const word = status.toLowerCase();
  return <span class={`badge ${word}`}>{word[0].toUpperCase() + word.slice(1)}</span>;
}

export function Meter(props: {
  parts: [string, number][];
  of: number;
  title?: string;
}): JSX.Element {
  return (
    <span class="meter" title={props.title} role={props.title ? 'img' : undefined}>
      {props.parts.map(([kind, value]) => (
        <span class={kind} style={{ width: `${(100 * value) / (props.of || 1)}%` }} />
      ))}
    </span>
  );
}

export function Progress(props: {
  done: number;
  running: number;
  failed: number;
  of: number;
}): JSX.Element {
  const { done, running, failed, of } = props;
  const parts: [string, number][] = [
    ['done', done],
    ['busy', running],
  ];
  return (
    <span class="with-meter">
      <Meter parts={parts} of={of} />
      {formatCount(done)} / {formatCount(of)}
      {failed > 0 && <span class="bad">{formatCount(failed)} failed</span>}
    </span>
  );
}

export function describeTime(time: TimeSplit): string {
  return TIME_PARTS.map(([part, name]) => `${name} ${formatDuration(time[part])}`).join(', ');
}

export function TimeBar({ time, of }: { time: TimeSplit; of?: number }): JSX.Element {
  return (
    <Meter
      parts={TIME_PARTS.map(([part]) => [part, time[part]])}
      of={of ?? time.compute + time.shuffle + time.gc}
      title={describeTime(time)}
    />
  );
}

export function Legend({ items }: { items: readonly (readonly [string, string])[] }): JSX.Element {
  return (
    <span class="legend">
      {items.map(([kind, name]) => (
        <span>
          <i class={kind} />
          {name}
        </span>
      ))}
    </span>
  );
}

/** Bytes and records in one cell, or nothing if both are zero. */
export function volume(bytes = 0, records = 0): ComponentChildren {
  if (bytes === 0) return records > 0 && counted(records, 'record');
  return (
    <>
      {formatBytes(bytes)}
      {records > 0 && (
        <span class="muted" title="Records">
          {' '}
          · {formatCount(records)} rec.
        </span>
      )}
    </>
  );
}

export function PostButton(props: { route: string; label: string; busy: string }): JSX.Element {
  const [isBusy, setBusy] = useState(false);
  const [refusal, setRefusal] = useState<string>();
  async function send(): Promise<void> {
    if (isBusy) return;
    setBusy(true);
    setRefusal(await post(props.route));
    setBusy(false);
  }
  return (
    <>
      <span class="bad" role="status">
        {refusal}
      </span>
      <button type="button" aria-disabled={isBusy} onClick={send}>
        {isBusy ? props.busy : props.label}
      </button>
    </>
  );
}
