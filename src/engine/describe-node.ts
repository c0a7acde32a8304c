import type { Closure } from '../closure/closure';
import type { PlanNode } from '../plan/nodes';
import type { NodeInfo } from './events';

const described = new WeakMap<PlanNode, NodeInfo>();

export function describeNode(node: PlanNode): NodeInfo {
  let info = described.get(node);
  if (!info) {
    const { id, kind, type, callSite, parents, numPartitions } = node;
    const captured = closuresOf(node).flatMap((closure) => closure.variables);
    info = { id, kind, type, callSite, parents, numPartitions, captured };
    described.set(node, info);
  }
  return info;
}

/** The closures that a node holds. */
function closuresOf(node: PlanNode): Closure[] {
  const found: Closure[] = [];
  const visit = (value: unknown): void => {
    if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return;
    if ('codeKey' in value && 'variables' in value && Array.isArray(value.variables))
      found.push(value as Closure);
    else if (!Array.isArray(value)) Object.values(value).forEach(visit);
  };
  visit(node);
  return found;
}
