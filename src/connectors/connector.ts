// What a database's folder implements. Sources, splits, targets and receipts cross threads and
// processes, so they are plain data. A Buffer in one may arrive as a Uint8Array.
import type { Settings } from '../config';

/** What a folder's `options.ts` makes of the user's options. That file must be light to load. */
export interface ConnectorRequest<Spec = unknown> {
  /** A name in `table.ts`. */
  readonly connector: string;
  /** The source or the target. */
  readonly spec: Spec;
  /** Such as `orders`. With `server` it names the RDD, so neither may hold a secret. */
  readonly subject: string;
  /** Such as `postgres://host/shop`. Errors begin "Cannot read from" or "Cannot write to" it. */
  readonly server: string;
  /** Passwords and the like, which are taken out of whatever the connector throws. */
  readonly secrets?: readonly string[];
  /** The npm package that `context.driver()` loads: an optional peer of spark-ts. */
  readonly driver?: string;
}

/** One partition of a source. */
export interface ConnectorSplit {
  /** Where it is cheapest to read. */
  readonly hosts?: readonly string[];
}

export interface ConnectorContext {
  readonly settings: Settings;
  /** Aborts when the step is over: it is done, it has failed, or its task was cancelled. */
  readonly signal: AbortSignal;
  /** The exports of the request's `driver`. */
  driver<Exports>(): Exports;
  /**
   * The value under `key`, such as a pool, made at its first use. An executor keeps it for life,
   * and the driver for one step. A `create` that rejects is tried again at the next use.
   */
  keep<T>(key: string, create: () => T | Promise<T>, close: (value: T) => unknown): Promise<T>;
}

export interface WriteContext extends ConnectorContext {
  /** Several attempts at one partition may run, even at the same time. */
  readonly partition: number;
  /** Differs between two attempts if the shuffles that they read may have been made anew. */
  readonly stageRun: string;
}

/**
 * Whatever a step throws fails it, as a `SparkError` that names the server, and a failed task is
 * tried again from its start. `plan`, `begin`, `commit` and `abort` run on the driver's I/O thread.
 */
export interface Connector<Source, Split extends ConnectorSplit, Target, Receipt = void> {
  plan(source: Source, context: ConnectorContext): Promise<Split[]>;
  /**
   * A batch is asked for only once the last is used. The iterator is closed if the task stops
   * early. It may run on the I/O thread, so records hold built-in types only, and none of a driver's.
   *
   * `fields` are those that the job uses, if that is known. It may be empty, or name what is no
   * column. Records may then lack the others, but must be as many, and in the same order.
   */
  read(
    source: Source,
    split: Split,
    context: ConnectorContext,
    fields?: readonly string[],
  ): AsyncIterable<unknown[]>;
  /** Runs before the job, and gives the target that the later steps get. */
  begin?(target: Target, context: ConnectorContext): Promise<Target>;
  /** Stores one partition. `batches` throws if the task fails or is cancelled. */
  write(target: Target, batches: AsyncIterable<unknown[]>, context: WriteContext): Promise<Receipt>;
  /** `receipts` has one for each partition, from the attempt that counted. */
  commit?(target: Target, receipts: Receipt[], context: ConnectorContext): Promise<void>;
  /** Runs if the job or `commit` fails. Cancelled tasks may not have stopped yet. */
  abort?(target: Target, context: ConnectorContext): Promise<void>;
}

export type AnyConnector = Connector<unknown, ConnectorSplit, unknown, unknown>;
