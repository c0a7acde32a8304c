import type { Session } from 'node:inspector';
import type { CpuProfile } from '../../engine';
import type { TakeProfile } from '../protocol';
import type { Channel } from './channel';

/** Samples the CPU while this executor works on a given stage. The session opens no port. */
export class StageProfiler {
  private wanted?: TakeProfile;
  private until = 0;
  private session?: Session;
  private timer?: NodeJS.Timeout;

  constructor(private readonly channel: Channel) {}

  /** Ends any earlier request. */
  request(wanted: TakeProfile, runningStage: number | undefined): void {
    this.finish();
    this.wanted = wanted;
    this.finishAfter(wanted.durationMs);
    if (runningStage !== undefined) this.observe(runningStage);
  }

  /** A task of this stage begins, or is between two batches. */
  observe(stageId: number): void {
    const { wanted, session } = this;
    if (!wanted) return;
    if (Date.now() >= this.until || (session && stageId !== wanted.stageId)) return this.finish();
    if (session || stageId !== wanted.stageId) return;
    const inspector = require('node:inspector') as typeof import('node:inspector');
    this.session = new inspector.Session();
    this.session.connect();
    this.session.post('Profiler.enable');
    // V8 cannot name a loop that it optimised before the profile began, and counts it for the
    // caller. Switching coverage on drops all optimised code, which is then compiled anew.
    this.session.post('Profiler.startPreciseCoverage');
    this.session.post('Profiler.stopPreciseCoverage');
    this.session.post('Profiler.start');
    // Starting takes a while, which must not use up the time for samples.
    this.finishAfter(wanted.durationMs);
  }

  private finishAfter(ms: number): void {
    clearTimeout(this.timer);
    this.until = Date.now() + ms;
    this.timer = setTimeout(() => this.finish(), ms);
  }

  private finish(): void {
    if (!this.wanted) return;
    let profile: CpuProfile | undefined;
    // A session in the same thread answers before post() returns.
    this.session?.post('Profiler.stop', (_error, result) => (profile = result?.profile));
    this.session?.disconnect();
    clearTimeout(this.timer);
    this.channel.send({ type: 'profile', id: this.wanted.id, profile });
    this.wanted = this.session = undefined;
  }
}
