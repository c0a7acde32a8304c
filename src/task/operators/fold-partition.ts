import type { Closure } from '../../closure/closure';
import type { Flow } from '../flow';
import { FoldSink } from '../fusion/sinks';
import type { Stream } from '../stream';
import type { TaskScope } from '../task-scope';

/** At most one record: the fold of the partition, from `zero` or else from its first record. */
export function* foldPartition<P>(
  scope: TaskScope,
  { fn, zero }: { readonly fn: Closure; readonly zero?: Closure },
  input: Flow<P>,
): Stream<P> {
  const sink = new FoldSink(scope.revive(fn), fn.codeKey, fn.site);
  yield* input.into(zero ? sink.from(scope.revive(zero)) : sink);
  if (sink.started) yield [sink.accumulated];
}
