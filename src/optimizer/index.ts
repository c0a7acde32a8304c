// The optimizer, as a task uses it. It is loaded only for an input that is large enough.
import {
  type Bounds,
  type Demand,
  type JsonPath,
  type Scan,
  ScannedBatch,
  type Shape,
} from '../io/scan/scan';
import { Region } from '../io/scan/text-memory';
import { type Batch, PairBatch } from '../records/batch';
import { Unsupported } from './code/unsupported';
import { forReader } from './demand/demand';
import { needsOf } from './demand/of-steps';
import type { LoopStep, Sink } from './loop';
import type { LoopReport } from './report';
import {
  type Ambition,
  type CompiledStage,
  compileStage,
  type Input,
  type Request,
} from './stage/compile-stage';
import { columnsOf, describeParts } from './stage/describe';
import { Skipping } from './stage/skipping';
import { heldAt, type Surroundings } from './values/compiler';

export type { CompiledStage };

export interface Host extends Omit<Surroundings, 'scratch'> {
  /** Any object that stands for the running task. */
  readonly task: object;
}

/** A loop gives up once this share of a run of records has gone the slow way. */
const MAX_MISSED = 0.6;
const JUDGED_RECORDS = 4096;
const MAX_REMEMBERED = 1000;

/** The stages in which most records have taken a branch that is left as written. */
const branchy = new Set<string>();

/** One loop of one task: it compiles for each kind of input that comes, and sees how that goes. */
export class Optimizer implements Scan {
  readonly demand: Demand;
  private readonly request: Request;
  private readonly skipping: Skipping;
  private readonly key: string;
  private readonly regions: (Region | undefined)[] = [];
  private ambition: Ambition;
  private hasGivenUp = false;
  /** Only one loop is kept, since each lays out the scratch memory in its own way. */
  private latest: CompiledStage | Unsupported | undefined;
  private input: Input | undefined;
  private seen = 0;

  constructor(
    steps: readonly LoopStep[],
    sink: Sink,
    private readonly host: Host,
  ) {
    const needs = needsOf(steps, sink);
    this.demand = forReader(needs[0]);
    const surroundings = { ...host, scratch: () => this.lease(1) };
    this.request = { steps, sink, needs, surroundings, demand: this.demand };
    this.skipping = new Skipping(this.request);
    this.key = [...steps, sink].map(({ codeKey }) => codeKey).join();
    this.ambition = branchy.has(this.key) ? 'functions' : 'branches';
  }

  wants(shape: Shape): boolean {
    return this.worthwhile(shape) !== undefined;
  }

  pathsOf(shape: Shape): readonly JsonPath[] {
    return this.worthwhile(shape)!.paths;
  }

  rulesOut(shape: Shape, bounds: readonly (Bounds | undefined)[]): boolean {
    return this.skipping.rulesOut(shape, bounds);
  }

  region(): Region | undefined {
    return this.lease(0);
  }

  /** The loop for a batch, unless it is to run as written. */
  loopFor(batch: Batch | ScannedBatch): CompiledStage | undefined {
    const input =
      batch instanceof ScannedBatch
        ? batch.shape
        : batch instanceof PairBatch
          ? 'pairs'
          : 'records';
    const loop = this.worthwhile(input);
    // A function that ran as written may have replaced a method.
    return loop?.assumptions.every(([holder, key, value]) => Object.is(heldAt(holder, key), value))
      ? loop
      : undefined;
  }

  /** After each batch that a compiled loop has run over. */
  judge(loop: CompiledStage, records: number): void {
    if ((this.seen += records) < JUDGED_RECORDS) return;
    const isFailing = loop.tally.misses > MAX_MISSED * this.seen;
    loop.tally.misses = this.seen = 0;
    if (!isFailing) return;
    const hasBranches = [...loop.compiled.values()].some((left) => left.length > 0);
    if (hasBranches && branchy.size < MAX_REMEMBERED) branchy.add(this.key);
    // A JSON reader keeps finding the members that the first loop asked for.
    this.hasGivenUp = loop.compiled.size === 0 || loop.paths.length > 0;
    this.ambition = hasBranches ? 'functions' : 'none';
    this.input = undefined;
  }

  /** For the latest input. Without one, all that is known is which columns are used. */
  report(): LoopReport {
    const { latest, demand, request } = this;
    const columns = columnsOf(demand, this.input);
    if (this.hasGivenUp)
      return { skipped: 'most records did not fit the compiled loop', parts: [] };
    if (latest instanceof Unsupported)
      return { columns, skipped: `the stage ${latest.reason}`, parts: [] };
    return { columns, parts: latest ? describeParts(request, latest) : [] };
  }

  close(): void {
    for (const region of this.regions.splice(0)) region?.release();
  }

  private worthwhile(input: Input): CompiledStage | undefined {
    if (this.hasGivenUp) return undefined;
    if (input !== this.input) this.latest = compileStage(this.request, input, this.ambition);
    this.input = input;
    const loop = this.latest!;
    if (loop instanceof Unsupported) return undefined;
    const sparesFields =
      typeof input !== 'string' &&
      (input.kind === 'lines' ? !this.request.needs[0] : this.demand !== true);
    return loop.compiled.size > 0 || sparesFields ? loop : undefined;
  }

  /** The reader has the first, and the loop the second. */
  private lease(index: number): Region | undefined {
    return (this.regions[index] ??= Region.lease(this.host.task));
  }
}
