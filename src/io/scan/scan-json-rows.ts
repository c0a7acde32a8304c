import type { Column, JsonPath, Shape } from './scan';
import { JsonScanner } from './scan-json';
import { ChunkLines } from './scan-lines';
import { ScannedRows } from './scanned-rows';
import { kernels, type Region } from './text-memory';

/** Half of a region. */
const MAX_CELL_BYTES = 2 << 20;
const COMMA = 44;

export interface JsonJob {
  readonly shape: Shape;
  readonly paths: readonly JsonPath[];
  readonly region: Region;
  readonly parser: { parse(text: string): unknown };
}

/** The values in a chunk of JSON. Making them clears the region, and gives none if it is too small. */
export class JsonRows extends ScannedRows {
  private constructor(
    private readonly job: JsonJob,
    chunk: string,
    base: number,
    capacity: number,
    private readonly spans: number,
    private readonly scanner: JsonScanner,
    private readonly cells: number,
  ) {
    super(job.shape, chunk, base, capacity, spans);
  }

  static ofValues(chunk: string, job: JsonJob): JsonRows | undefined {
    job.region.clear();
    return JsonRows.of(chunk, job.region.shadow(chunk), job);
  }

  static ofLines(chunk: string, job: JsonJob): { rows: JsonRows; lines: ChunkLines } | undefined {
    const lines = new ChunkLines(chunk, job.region);
    const rows = JsonRows.of(chunk, lines.base, job);
    return rows && { rows, lines };
  }

  private static of(chunk: string, base: number, job: JsonJob): JsonRows | undefined {
    const { region, paths } = job;
    const scanner = base < 0 ? undefined : JsonScanner.of(region, paths);
    if (!scanner) return undefined;
    const capacity = Math.min(chunk.length >> 1, Math.floor(MAX_CELL_BYTES / scanner.stride));
    const [spans, cells] = [region.allot(8 * capacity), region.allot(capacity * scanner.stride)];
    if (spans < 0 || cells < 0) return undefined;
    return new JsonRows(job, chunk, base, capacity, spans, scanner, cells);
  }

  /** Adds a row for each line, but calls `refused` for one that the kernel is not sure of. */
  scanLines(lines: ChunkLines, refused: (line: number, isMalformed: boolean) => void): void {
    const { starts, ends, count } = lines;
    const [startsAt, endsAt] = [starts.byteOffset, ends.byteOffset];
    for (let line = 0; line < count; line++) {
      const limit = Math.min(count, line + this.capacity - this.length);
      const { table } = this.scanner;
      const stop = kernels.scanJsonLines(startsAt, endsAt, line, limit, table, this.nextCells);
      for (; line < stop; line++, this.length++) {
        this.starts[this.length] = starts[line];
        this.ends[this.length] = ends[line];
      }
      if (line < count) refused(line, line < limit && kernels.wasMalformedJson() === 1);
    }
  }

  /** Adds the objects and arrays from an index of the chunk on, and gives the index after them. */
  scanValues(start: number): number {
    return this.scanRun(start, 0);
  }

  /** The same for any elements of an array that are followed by a comma. */
  scanElements(start: number): number {
    return this.scanRun(start, COMMA);
  }

  private scanRun(start: number, separator: number): number {
    const { base, length, capacity } = this;
    const starts = this.spans + 4 * length;
    const count = kernels.scanJsonValues(
      base + start,
      base + this.chunk.length,
      separator,
      this.scanner.table,
      this.nextCells,
      starts,
      starts + 4 * capacity,
      capacity - length,
    );
    this.length += count;
    return count === 0 ? start : this.ends[this.length - 1] - base + (separator ? 1 : 0);
  }

  private get nextCells(): number {
    return this.cells + this.length * this.scanner.stride;
  }

  protected columns(from: number): Column[] {
    const { stride } = this.scanner;
    return [{ type: 'json', cells: this.cells + from * stride, stride }];
  }

  protected record(row: number): unknown {
    return this.job.parser.parse(this.slice(this.starts[row], this.ends[row]).trim());
  }
}
