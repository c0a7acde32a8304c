import { PerformanceObserver } from 'node:perf_hooks';

/** Adds up the pauses of the garbage collector. Node reports them on the event loop's next turn. */
export class GcTimer {
  private ms = 0;
  private readonly observer = new PerformanceObserver((list) => this.add(list.getEntries()));

  constructor() {
    this.observer.observe({ type: 'gc' });
  }

  /** The time since the last call. */
  take(): number {
    this.add(this.observer.takeRecords());
    const { ms } = this;
    this.ms = 0;
    return ms;
  }

  private add(entries: readonly { duration: number }[]): void {
    for (const entry of entries) this.ms += entry.duration;
  }
}
