import { fstatSync } from 'node:fs';
import { formatCount, formatDuration } from '../format';
import type { StatusEvent } from '../status/events';
import { recordsRead, type StageRecord } from '../status/records';
import type { StatusStore } from '../status/store';
import { StatusLine } from './status-line';

const SHOW_AFTER_MS = 500;
const TICK_MS = 125;
const RATE_WINDOW_MS = 2000;
const MAX_STAGES = 3;

/** In a pipeline the terminal may belong to a pager, so a piped stdout rules the bar out too. */
export function canShowProgress(): boolean {
  if (!fstatSync(2).isCharacterDevice() || process.env.TERM === 'dumb') return false;
  const stdout = fstatSync(1);
  if (stdout.isFIFO() || stdout.isSocket()) return false;
  return (require('node:tty') as typeof import('node:tty')).isatty(2);
}

/** Shows the running stages on the terminal while a job has run for more than half a second. */
export class ProgressBar {
  private readonly line = new StatusLine();
  private timer?: NodeJS.Timeout;
  private readonly readings = new WeakMap<StageRecord, { time: number; records: number }[]>();

  constructor(private readonly store: StatusStore) {}

  observe({ type }: StatusEvent): void {
    if (type === 'jobStarted') this.timer ??= setInterval(() => this.tick(), TICK_MS);
    // At once, so that the bar is gone before the driver goes on.
    else if (type === 'jobEnded' && this.store.activeJobs.size === 0) this.line.hide();
  }

  private tick(): void {
    const [oldest] = this.store.activeJobs;
    if (!oldest) {
      clearInterval(this.timer);
      this.timer = undefined;
      return;
    }
    const elapsed = Date.now() - oldest.startTime;
    if (elapsed < SHOW_AFTER_MS) return;
    const stages = [...this.store.activeStages];
    const rate = stages.reduce((sum, stage) => sum + this.rateOf(stage), 0);
    this.line.show((columns) => describeProgress(stages, rate, elapsed, columns));
  }

  /** Records a second, over the last moments. */
  private rateOf(stage: StageRecord): number {
    const latest = { time: Date.now(), records: recordsRead(stage.liveTotals) };
    const readings = this.readings.get(stage) ?? [{ time: stage.startTime ?? 0, records: 0 }];
    this.readings.set(stage, readings);
    readings.push(latest);
    while (latest.time - readings[1].time > RATE_WINDOW_MS) readings.shift();
    const [first] = readings;
    return ((latest.records - first.records) * 1000) / Math.max(1, latest.time - first.time);
  }
}

function describeProgress(
  stages: readonly StageRecord[],
  rate: number,
  elapsed: number,
  columns: number,
): string {
  const tail = `${formatCount(rate)} records/s  ${formatDuration(elapsed)}`;
  const room = columns - tail.length - 2;
  const shown = stages.slice(0, Math.max(1, Math.min(MAX_STAGES, Math.floor(room / 36))));
  const parts = shown.map((stage) => describeStage(stage, Math.floor(room / shown.length) - 2));
  const name = stages.length === 1 ? [stages[0].info.name] : [];
  const more = stages.length > shown.length ? [`+${stages.length - shown.length}`] : [];
  return [...parts, ...more, tail, ...name].join('  ');
}

function describeStage({ info, totals, running, numTasks }: StageRecord, room: number): string {
  const label = `Stage ${info.id}`;
  const counts = `(${totals.succeeded} + ${running.size}) / ${numTasks}`;
  const width = Math.min(20, room - label.length - counts.length - 4);
  if (width < 4) return `${label} ${counts}`;
  const done = Math.floor((width * totals.succeeded) / Math.max(1, numTasks));
  return `${label} [${`${'='.repeat(done)}>`.slice(0, width).padEnd(width)}] ${counts}`;
}
