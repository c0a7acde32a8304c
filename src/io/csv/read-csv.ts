import type { OpenFile } from '../fs/open-file';
import { batchesOf } from '../scan/batches-of';
import type { Scan, ScannedBatch } from '../scan/scan';
import type { CsvRows } from '../scan/scan-csv';
import type { Region } from '../scan/text-memory';
import type { SourceOf } from '../source';
import { TextFile } from '../text/text-file';
import { TextReader } from '../text/text-reader';
import { csvRange } from './boundaries';
import { readLayout } from './layout';
import { RowCollector } from './row-collector';
import { planScan, type ScanPlan } from './scan-plan';
import { csvSyntax } from './tokenizer';

export function* readCsv(
  file: OpenFile,
  source: SourceOf<'csv'>,
  scan?: Scan,
): Generator<unknown[] | ScannedBatch> {
  const text = new TextFile(file, source.encoding, true);
  const layout = readLayout(text, source);
  const range = layout && csvRange(text, layout);
  if (!range) return;
  const reader = new TextReader(text, range);
  if (file.start === 0) reader.skip(layout.preamble.length);
  const rows = new RowCollector(reader, layout, source);
  const plan = scan && planScan(layout, rows.typed, source, scan.demand);
  const scanned = plan && scanning(scan, plan, rows);
  const syntax = csvSyntax(layout);
  for (let chunk; (chunk = reader.next()) !== undefined;) {
    const rest = chunk.slice(rows.parseChunk(chunk, scanned?.(chunk)));
    try {
      if (rest) rows.parseLast(reader.completeRecord(rest, syntax));
    } finally {
      yield* batchesOf(rows.take());
    }
  }
  rows.dropped.finish();
}

/** Prepares a chunk for the kernel, if the loop wants it and there is room. */
function scanning(scan: Scan, plan: ScanPlan, rows: RowCollector) {
  let region: Region | undefined;
  let Rows: typeof CsvRows | undefined;
  return (chunk: string): CsvRows | undefined => {
    if (!scan.wants(plan.shape) || !(region ??= scan.region())) return undefined;
    // It loads WebAssembly, which works only if there is a region.
    Rows ??= (require('../scan/scan-csv') as typeof import('../scan/scan-csv')).CsvRows;
    return Rows.of(chunk, plan, rows, region);
  };
}
