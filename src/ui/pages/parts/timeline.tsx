import type { JSX } from 'preact';
import { counted, formatDuration } from '../../format';
import type { Bar, Timeline } from '../../views/timeline';
import { Card, describeTime, Legend, TIME_PARTS } from './basics';

const MAX_TICKS = 10;
/** The share of the width that a bar needs for its label. */
const LABELLED_FROM = 0.055;
const ENDINGS = [
  ['failed', 'Failed'],
  ['killed', 'Killed'],
] as const;
const STEPS_MS = [1, 2, 5, 10, 20, 50, 100, 200, 500].concat(
  [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 1800, 3600].map((seconds) => seconds * 1000),
);

function ticksWithin(span: number): number[] {
  const hours = Math.ceil(span / MAX_TICKS / 3_600_000);
  const step = STEPS_MS.find((ms) => span / ms <= MAX_TICKS) ?? hours * 3_600_000;
  // The last label needs room to its right.
  return Array.from({ length: Math.ceil((span * 0.96) / step) }, (_, at) => at * step);
}

function describe({ stageId, partition, tasks, status, start, end, time }: Bar): string {
  const which = tasks === 1 ? `partition ${partition}` : counted(tasks, 'task');
  const outcome = `${status.toLowerCase()}, ${formatDuration(end - start)}`;
  return `Stage ${stageId}, ${which}: ${outcome}\n${describeTime(time)}`;
}

export function TimelineCard({ timeline }: { timeline: Timeline }): JSX.Element | null {
  const { start, end, lanes } = timeline;
  if (lanes.length === 0) return null;
  const span = Math.max(1, end - start);
  const share = (ms: number): string => `${(100 * ms) / span}%`;
  const ticks = ticksWithin(span);
  const all = lanes.flatMap(({ bars }) => bars);
  const isOneStage = all.every(({ stageId }) => stageId === all[0].stageId);
  const labelOf = (bar: Bar): string =>
    isOneStage ? `Part. ${bar.partition}` : `Stage ${bar.stageId}`;
  const endings = ENDINGS.filter(([kind]) => all.some((bar) => bar.status.toLowerCase() === kind));
  // The tables lead to the same stages, so the keyboard need not pass through every bar.
  const draw = (bar: Bar): JSX.Element => (
    <a
      href={`#/stages/${bar.stageId}`}
      tabIndex={-1}
      class={`bar ${bar.status.toLowerCase()}`}
      title={describe(bar)}
      style={{ left: share(bar.start - start), width: share(bar.end - bar.start) }}
    >
      {TIME_PARTS.map(([part]) => (
        <span class={part} style={{ flexGrow: bar.time[part] * 1000 }} />
      ))}
      {bar.end - bar.start > span * LABELLED_FROM && <small>{labelOf(bar)}</small>}
    </a>
  );
  return (
    <Card title="Timeline" aside={<Legend items={[...TIME_PARTS, ...endings]} />}>
      <div class="timeline">
        {lanes.map(({ executorId, bars }) => (
          <div class="lane" key={executorId}>
            <span class="muted">Executor {executorId}</span>
            <div class="track">{bars.map(draw)}</div>
          </div>
        ))}
        <div class="lane" aria-hidden="true">
          <span />
          <div class="axis">
            {ticks.map((ms) => (
              <span style={{ left: share(ms) }}>{ms === 0 ? '0' : formatDuration(ms)}</span>
            ))}
          </div>
        </div>
      </div>
    </Card>
  );
}
