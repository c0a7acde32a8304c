// Connectors on the I/O thread, for callers that block.
import { Settings } from '../config';
import { classes } from '../closure/graph/record-classes';
import { encodeBatch } from '../records';
import type { AnyConnector, ConnectorContext, ConnectorSplit } from './connector';
import { contextFor, failureAt, type Endpoint, type Verb } from './endpoint';
import { connectorNamed } from './table';

declare module '../io/remote/protocol' {
  interface Services {
    connectors: ConnectorService;
  }
}

/** The values of `context.keep`. */
class Kept {
  private readonly values = new Map<string, { made: Promise<unknown>; close(): unknown }>();

  readonly keep: ConnectorContext['keep'] = (key, create, close) => {
    const known = this.values.get(key);
    if (known) return known.made as never;
    const made = (async () => create())();
    this.values.set(key, { made, close: () => made.then(close) });
    made.catch(() => this.values.delete(key));
    return made;
  };

  async close(): Promise<void> {
    const values = [...this.values.values()];
    this.values.clear();
    await Promise.allSettled(values.map((value) => value.close()));
  }
}

interface Scan {
  readonly endpoint: Endpoint;
  readonly batches: AsyncIterator<unknown[]>;
  readonly over: AbortController;
}

export class ConnectorService {
  private readonly settings: Settings;
  private readonly scans = new Map<number, Scan>();
  private readonly keptByScans = new Kept();

  constructor(readonly config: { readonly settings: [string, string][] }) {
    this.settings = new Settings(config.settings);
  }

  plan(source: Endpoint): Promise<ConnectorSplit[]> {
    return this.step(source, 'read from', (its, context) => its.plan(source.spec, context));
  }

  begin(target: Endpoint): Promise<unknown> {
    return this.step(target, 'write to', async (its, context) =>
      its.begin ? its.begin(target.spec, context) : target.spec,
    );
  }

  commit(target: Endpoint, receipts: unknown[]): Promise<void> {
    return this.step(target, 'write to', async (its, context) =>
      its.commit?.(target.spec, receipts, context),
    );
  }

  abort(target: Endpoint): Promise<void> {
    return this.step(target, 'write to', async (its, context) => its.abort?.(target.spec, context));
  }

  openScan(
    id: number,
    endpoint: Endpoint,
    split: ConnectorSplit,
    fields?: readonly string[],
  ): void {
    const over = new AbortController();
    const context = contextFor(endpoint, this.settings, over.signal, this.keptByScans.keep);
    const batches = connectorNamed(endpoint.connector).read(endpoint.spec, split, context, fields);
    this.scans.set(id, { endpoint, batches: batches[Symbol.asyncIterator](), over });
  }

  /** The next batch, encoded, or undefined at the end. */
  async nextBatch(id: number): Promise<{ bytes: Uint8Array } | undefined> {
    const { endpoint, batches } = this.scans.get(id)!;
    try {
      const { done, value } = await batches.next();
      // A copy, since its memory is handed over to the caller.
      return done ? undefined : { bytes: new Uint8Array(encodeBatch(value, classes)) };
    } catch (error) {
      throw failureAt(endpoint, 'read from', error);
    }
  }

  async closeScan(id: number): Promise<void> {
    const scan = this.scans.get(id);
    this.scans.delete(id);
    scan?.over.abort();
    await scan?.batches.return?.();
  }

  closeConnections(): Promise<void> {
    return this.keptByScans.close();
  }

  private async step<T>(
    endpoint: Endpoint,
    verb: Verb,
    work: (connector: AnyConnector, context: ConnectorContext) => Promise<T>,
  ): Promise<T> {
    const [over, kept] = [new AbortController(), new Kept()];
    try {
      const context = contextFor(endpoint, this.settings, over.signal, kept.keep);
      return await work(connectorNamed(endpoint.connector), context);
    } catch (error) {
      throw failureAt(endpoint, verb, error);
    } finally {
      over.abort();
      void kept.close();
    }
  }
}
