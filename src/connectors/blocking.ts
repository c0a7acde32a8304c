import { classes } from '../closure/graph/record-classes';
import { findFile } from '../closure/packages/package-files';
import type { Settings } from '../config';
import { callsTo, type Calls } from '../io/remote/calls';
import { decodeBatch } from '../records';
import { recordsOf } from '../records/batch';
import type { ConnectorSplit } from './connector';
import type { Endpoint } from './endpoint';
import type { ConnectorService } from './service';

let nextScan = 0;

export function connectorCalls(settings: Settings): Calls<ConnectorService> {
  return callsTo('connectors', { settings: settings.entries() });
}

export interface BlockingScan {
  /** The next is fetched while the last is being used. */
  readonly batches: Iterable<unknown[]>;
  /** It is no part of `batches`, since an interrupt ends a generator without its `finally`. */
  close(): void;
}

/** Starts to read a split on the I/O thread. */
export function readBlocking(
  endpoint: Endpoint,
  split: ConnectorSplit,
  settings: Settings,
  fields?: readonly string[],
): BlockingScan {
  const [calls, id] = [connectorCalls(settings), nextScan++];
  // Only this thread knows where the executor's packages are.
  const driverFile = endpoint.driverFile && { file: findFile(endpoint.driverFile), relative: [] };
  calls.openScan(id, { ...endpoint, driverFile }, split, fields).wait();
  let next = calls.nextBatch(id);
  function* batches(): Generator<unknown[]> {
    for (let reply = next.wait(); reply; reply = next.wait()) {
      next = calls.nextBatch(id);
      yield recordsOf(decodeBatch(reply.bytes, classes));
    }
  }
  const close = (): void => {
    next.forget();
    calls.closeScan(id).forget();
  };
  return { batches: batches(), close };
}
