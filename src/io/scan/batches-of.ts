import type { ScannedBatch } from './scan';
import type { ScannedRows } from './scanned-rows';

/** What a reader gives for a chunk, whether or not it was scanned. It needs no WebAssembly. */
export function batchesOf(rows: unknown[] | ScannedRows): Iterable<unknown[] | ScannedBatch> {
  return Array.isArray(rows) ? [rows] : rows.batches();
}
