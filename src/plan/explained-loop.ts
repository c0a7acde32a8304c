import type { Changes } from '../closure/behaviour/changes';
import type { NodeOf, PlanNode } from './nodes';

/** A run of record-by-record steps that `explain` asks the optimizer about. */
export interface ExplainedLoop {
  /** `files` are the task's own partition. The others come built, and `rows` from a database. */
  readonly input: 'files' | 'rows' | 'numbers' | 'records' | 'pairs';
  /** Each with whether a later function may change its records. */
  readonly steps: readonly { readonly node: NodeOf<'narrow'>; readonly changed: Changes }[];
  /** An action, or the node that reads the last step's records. */
  readonly end: 'collect' | 'count' | PlanNode;
}
