import type { PartitionRef } from '../../plan/graph';
import { BatchBuffer } from '../../records';
import type { Flow } from '../flow';
import { eachBatch, isBatch, streamOf, type Stream } from '../stream';
import type { TaskScope } from '../task-scope';

/** Reads all of a stream, on a stack of its own, before it passes any of it on. */
export function* buffered(scope: TaskScope, stream: Stream): Stream {
  const buffer = new BatchBuffer(scope);
  yield eachBatch(stream, (batch) => buffer.add(batch));
  yield* streamOf(buffer.read());
  buffer.dispose();
}

/** Passes a partition on while the cache takes a copy. */
export function* cached(scope: TaskScope, ref: PartitionRef, input: Flow): Stream {
  const writer = scope.env.writeCached(ref.node, ref.partition);
  const copying = (function* (): Stream {
    for (const item of input.batches()) {
      if (isBatch(item)) writer.add(item);
      yield item;
    }
    // A failure that the user's code swallowed may have cut the partition short.
    if (!scope.failure) writer.commit();
  })();
  // As in Spark, a reader that stops early, such as `take`, still caches the whole partition.
  scope.remainingWork.push(eachBatch(copying, () => {}));
  for (let step = copying.next(); !step.done; step = copying.next()) yield step.value;
}
