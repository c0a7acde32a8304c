// Stages run from left to right, and the RDDs within each from top to bottom.
import { Graph as Dagre, layout } from '@dagrejs/dagre';
import type { GraphStage } from '../../views/graph';

export const NODE = { width: 148, height: 38 };
export const STAGE_PADDING = 10;
export const STAGE_HEADING = 28;

interface Size {
  readonly width: number;
  readonly height: number;
}

/** `x` and `y` are those of the top left corner. */
export type Box = Size & { readonly x: number; readonly y: number };

export interface Drawing extends Size {
  readonly boxes: ReadonlyMap<number, Box>;
  /** SVG paths. */
  readonly edges: readonly string[];
}

interface Item extends Size {
  readonly id: number;
  readonly parents: readonly number[];
}

interface Point {
  readonly x: number;
  readonly y: number;
}

/** A smooth line through the points, which leaves and reaches each in the direction of the flow. */
function curve(points: readonly Point[], across: boolean): string {
  const steps = points.map(({ x, y }, at) => {
    if (at === 0) return `M${x},${y}`;
    const from = points[at - 1];
    const [midX, midY] = [(from.x + x) / 2, (from.y + y) / 2];
    return `C${across ? `${midX},${from.y} ${midX},${y}` : `${from.x},${midY} ${x},${midY}`} ${x},${y}`;
  });
  return steps.join('');
}

function arrange(items: readonly Item[], across: boolean): Drawing {
  const graph = new Dagre();
  const spacing = across ? { ranksep: 44, nodesep: 16 } : { ranksep: 18, nodesep: 10 };
  graph.setGraph({ rankdir: across ? 'LR' : 'TB', ...spacing });
  for (const { id, width, height } of items) graph.setNode(String(id), { width, height });
  for (const { id, parents } of items) {
    for (const from of parents.map(String)) {
      if (graph.hasNode(from)) graph.setEdge(from, String(id), {});
    }
  }
  layout(graph);
  const boxOf = (id: string | number): Box => {
    const { x, y, width, height } = graph.node(String(id));
    return { x: x - width / 2, y: y - height / 2, width, height };
  };
  const edges = graph.edges().map((edge) => {
    const [from, to] = [boxOf(edge.v), boxOf(edge.w)];
    const start = across
      ? { x: from.x + from.width, y: from.y + from.height / 2 }
      : { x: from.x + from.width / 2, y: from.y + from.height };
    const end = across ? { x: to.x, y: to.y + to.height / 2 } : { x: to.x + to.width / 2, y: to.y };
    // Only an edge that passes other ranks needs the points between its ends.
    const between: Point[] = graph.edge(edge).points.slice(1, -1);
    return curve([start, ...(between.length > 1 ? between : []), end], across);
  });
  const { width, height } = graph.graph();
  return { width, height, edges, boxes: new Map(items.map(({ id }) => [id, boxOf(id)])) };
}

export function layOut(stages: readonly GraphStage[]): { outer: Drawing; inner: Drawing[] } {
  const inner = stages.map(({ nodes }) =>
    arrange(
      nodes.map((node) => ({ ...node, ...NODE })),
      false,
    ),
  );
  const items = stages.map(({ id, parents }, at) => ({
    id,
    parents,
    width: inner[at].width + 2 * STAGE_PADDING,
    height: inner[at].height + STAGE_HEADING + STAGE_PADDING,
  }));
  return { outer: arrange(items, true), inner };
}
