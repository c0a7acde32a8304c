import { type Batch, type BatchReader, readerOf } from '../batch';
import { estimateBatchBytes } from '../estimate';
import { Reservation } from './reservation';
import { SpillFile } from './spill-file';
import type { Workspace } from './workspace';

/** Batches to read again: the first in memory, and those that do not fit on disk. */
export class BatchBuffer {
  private readonly memory: Reservation;
  private held: Batch[] = [];
  private bytes = 0;
  private overflow: SpillFile | undefined;

  constructor(private readonly workspace: Workspace) {
    this.memory = new Reservation(workspace);
  }

  add(batch: Batch): void {
    if (
      this.overflow === undefined &&
      this.memory.resize((this.bytes += estimateBatchBytes(batch)))
    ) {
      this.held.push(batch);
    } else (this.overflow ??= new SpillFile(this.workspace)).write(batch);
  }

  /** From the start, any number of times. */
  read(): BatchReader {
    return readerOf(this.batches());
  }

  dispose(): void {
    this.held = [];
    this.memory.resize((this.bytes = 0));
    this.overflow?.delete();
    this.overflow = undefined;
  }

  private *batches(): Generator<Batch> {
    yield* this.held;
    yield* this.overflow ?? [];
  }
}
