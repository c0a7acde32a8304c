import { version } from '../base/package-files';
import { redact, type Settings, usesApache } from '../config';
import type { Engine } from '../engine/engine';
import type { EngineEvent, EventBus, ThrownError } from '../engine/events';
import type { MapStacks, StatusServices } from '../engine/service';
import { LoopReports } from './loop-reports';
import { canShowProgress, ProgressBar } from './progress/progress-bar';
import { clip } from './safe-json';
import type { Controls } from './server/routes';
import type { Environment, MonitorFact, StatusEvent } from './status/events';
import { StatusStore } from './status/store';

/** An app that is over sooner than this never pays for a server. */
const LISTEN_AFTER_MS = 500;

/** Watches an engine from its own thread, so all of it works while the driver is blocked or busy. */
export class Monitor {
  private readonly store: StatusStore;
  private readonly listeners: ((event: StatusEvent) => void)[] = [];
  private readonly loops = new LoopReports((stacks) => this.mapStacks(stacks));
  private readonly servesUi: boolean;
  private readonly logsEvents: boolean;
  private url?: Promise<string | undefined>;
  private engineUrl?: string;

  /** Make it before the engine, whose first events come at once. */
  constructor(
    private readonly settings: Settings,
    events: EventBus,
    private readonly mapStacks: MapStacks,
  ) {
    // Apache Spark has a UI and an event log of its own, which the same settings govern.
    const embedded = !usesApache(settings);
    this.servesUi = embedded && settings.get('spark.ui.enabled');
    this.logsEvents = embedded && settings.get('spark.eventLog.enabled');
    this.store = new StatusStore(settings, this.servesUi);
    if (this.logsEvents) {
      const { EventLogWriter } = require('./history/writer') as typeof import('./history/writer');
      const writer = new EventLogWriter(settings.get('spark.eventLog.dir'));
      this.listeners.push((event) => writer.write(event));
    }
    if (settings.get('spark.ui.showConsoleProgress') && canShowProgress()) {
      const bar = new ProgressBar(this.store);
      this.listeners.push((event) => bar.observe(event));
    }
    events.subscribe((event) => this.receive(event));
  }

  servicesFor(engine: Engine): StatusServices {
    if (this.servesUi) setTimeout(() => this.serve(engine), LISTEN_AFTER_MS);
    return {
      uiWebUrl: async () => {
        await engine.ready();
        return this.servesUi ? this.serve(engine) : this.engineUrl;
      },
      readStatus: async (route) =>
        (require('./rest/routes') as typeof import('./rest/routes')).readStatus(this.store, route),
      showAccumulators: (jobId, values) => this.add({ type: 'accumulatorsMerged', jobId, values }),
    };
  }

  private serve(engine: Engine): Promise<string | undefined> {
    const { startUi } = require('./server/listen') as typeof import('./server/listen');
    return (this.url ??= startUi(this.settings, this.store, this.controlsOf(engine)));
  }

  private controlsOf(engine: Engine): Controls {
    const cancel = (jobId: number): void =>
      engine.cancelJob(jobId, `Job ${jobId} was cancelled from the web UI.`);
    return {
      cancel: this.settings.get('spark.ui.killEnabled') ? cancel : undefined,
      profile: async (stageId, durationMs) => {
        const { summarise } = require('./analysis/profile') as typeof import('./analysis/profile');
        const samples = await engine.profileStage(stageId, durationMs);
        const profile = await summarise(samples, this.mapStacks);
        this.add({ type: 'stageProfiled', stageId, profile });
        return profile;
      },
    };
  }

  private receive(event: EngineEvent): void {
    if (event.type === 'taskEnded' && event.measurements?.loops) {
      const { loops, ...measurements } = event.measurements;
      const { stageId } = event.task;
      const stage = this.store.stages.get(stageId)?.[0];
      if (stage && (this.servesUi || this.logsEvents))
        this.loops.receive(stage, loops, (loop) =>
          this.add({ type: 'loopReported', stageId, loop }),
        );
      return this.receive({ ...event, measurements });
    }
    if (event.type === 'taskEnded' && event.failure) {
      // The thrown value itself may hold the user's data, so it goes no further.
      const { kind, message, error } = event.failure;
      this.record({ ...event, failure: { kind, message: clip(message) } });
      if (error?.stack === undefined || !(this.servesUi || this.logsEvents)) return;
      const { stageId, attemptId } = event.task;
      void this.mapStacks(stacksOf(error)).then((stacks) => {
        const stack = stacks.map(clip).join('\nCaused by: ');
        this.add({ type: 'stackMapped', stageId, attemptId, stack });
      });
      return;
    }
    this.record(event);
    if (event.type !== 'applicationStarted') return;
    this.engineUrl = event.uiWebUrl;
    this.add({ type: 'environmentDescribed', environment: describeEnvironment(this.settings) });
  }

  private add(fact: MonitorFact): void {
    this.record({ ...fact, time: Date.now() });
  }

  private record(event: StatusEvent): void {
    this.store.apply(event);
    for (const listener of this.listeners) listener(event);
  }
}

function stacksOf(error: ThrownError | undefined): string[] {
  return error ? [error.stack ?? error.message, ...stacksOf(error.cause)] : [];
}

function describeEnvironment(settings: Settings): Environment {
  return {
    version,
    user: process.env.SPARK_USER ?? process.env.USER ?? '',
    nodeVersion: process.versions.node,
    system: [
      ['os.arch', process.arch],
      ['os.name', process.platform],
      ['user.dir', process.cwd()],
    ],
    settings: settings
      .entries()
      .map(([name, value]) => [name, redact(name, value, settings)] as const)
      .sort(([a], [b]) => (a < b ? -1 : 1)),
  };
}
