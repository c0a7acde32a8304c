import type { Closure } from '../closure/closure';
import type { Endpoint } from '../connectors/endpoint';
import type { HadoopSpec, OutputJob } from '../io';
import type { ExplainedLoop } from './explained-loop';
import type { PlannedFunction } from './functions';

/** What a job's last stage does with each partition. Its result is a stream of encoded batches. */
export type Action =
  | { readonly kind: 'collect' | 'count' | 'sum' | 'stats' }
  | { readonly kind: 'take'; readonly limit: number }
  | { readonly kind: 'foreach' | 'foreachPartition' | 'runJob'; readonly fn: Closure }
  /** Without `zero` it starts from the first record, and an empty partition has no result. */
  | { readonly kind: 'fold'; readonly fn: Closure; readonly zero?: Closure }
  | {
      readonly kind: 'takeOrdered';
      readonly limit: number;
      readonly ascending: boolean;
      readonly compare?: PlannedFunction;
    }
  | { readonly kind: 'histogram'; readonly edges: readonly number[] }
  | { readonly kind: 'distinctSketch'; readonly precision: number }
  /** A uniform sample of the keys, and their count, from which range bounds are chosen. */
  | { readonly kind: 'sampleKeys'; readonly size: number; readonly seed: number }
  /** Computes no record: gives what the optimizer would do with each loop. */
  | { readonly kind: 'explain'; readonly loops: readonly ExplainedLoop[] }
  | { readonly kind: 'save'; readonly output: OutputJob }
  | { readonly kind: 'saveTo'; readonly target: Endpoint }
  /** Written by the engine itself, through a Hadoop output format. */
  | { readonly kind: 'saveHadoop'; readonly spec: HadoopSpec };
