import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { counted } from '../../format';
import type { Graph, GraphNode, GraphStage } from '../../views/graph';
import { Card, Legend } from './basics';
import { type Box, type Drawing, layOut, NODE, STAGE_HEADING, STAGE_PADDING } from './graph-layout';

const MAX_OPERATOR = 15;
const MAX_PLACE = 22;
/** A wide drawing shrinks this far to fit, and then scrolls. */
const MIN_SCALE = 0.75;
const MARGIN = 2;
const MARKS = [
  ['shuffled', 'Shuffle'],
  ['cached', 'Cached'],
  ['skipped', 'Skipped'],
] as const;

const startOf = (text: string): string =>
  text.length > MAX_OPERATOR ? `${text.slice(0, MAX_OPERATOR - 1)}…` : text;
const endOf = (text: string): string =>
  text.length > MAX_PLACE ? `…${text.slice(1 - MAX_PLACE)}` : text;

function Rdd({ node, box }: { node: GraphNode; box: Box }): JSX.Element {
  const [operator, place = ''] = node.callSite.split(/ at (.*)/s);
  const marks = [node.shuffle && 'shuffled', node.cached && 'cached'].filter(Boolean);
  const title = [`RDD ${node.id}`, node.name, node.callSite, ...marks].filter(Boolean).join(', ');
  return (
    <g class={['rdd', ...marks].join(' ')} transform={`translate(${box.x},${box.y})`}>
      <title>{title}</title>
      <rect {...NODE} rx={6} />
      <text x={9} y={16}>
        {startOf(operator)}
      </text>
      <text x={9} y={30} class="place">
        {endOf(place)}
      </text>
      <text x={NODE.width - 8} y={16} class="place" text-anchor="end">
        {node.cached ? `● ${node.id}` : node.id}
      </text>
    </g>
  );
}

function Stage(props: { stage: GraphStage; box: Box; inner: Drawing }): JSX.Element {
  const { stage, box, inner } = props;
  const status = stage.status.toLowerCase();
  const notes = [
    status !== 'complete' && status,
    stage.omittedNodes > 0 && `+${counted(stage.omittedNodes, 'RDD')}`,
  ];
  return (
    <g class={`stage ${status}`} transform={`translate(${box.x},${box.y})`}>
      <rect width={box.width} height={box.height} rx={9} />
      <a href={`#/stages/${stage.id}`}>
        <text x={STAGE_PADDING} y={19} class="heading">
          {[`Stage ${stage.id}`, ...notes].filter(Boolean).join(' · ')}
        </text>
      </a>
      <g transform={`translate(${STAGE_PADDING},${STAGE_HEADING})`}>
        {inner.edges.map((path) => (
          <path d={path} class="narrow" />
        ))}
        {stage.nodes.map((node) => (
          <Rdd node={node} box={inner.boxes.get(node.id) as Box} />
        ))}
      </g>
    </g>
  );
}

export function GraphCard({ graph }: { graph: Graph }): JSX.Element {
  const { stages, omittedStages } = graph;
  const shape = stages.map(({ id, nodes, parents }) => `${id}:${nodes.length}:${parents}`).join();
  const { outer, inner } = useMemo(() => layOut(stages), [shape]);
  const [width, height] = [outer.width + 2 * MARGIN, outer.height + 2 * MARGIN];
  return (
    <Card title="Graph" aside={<Legend items={MARKS} />}>
      {omittedStages > 0 && (
        <p class="caption">Not drawn: {counted(omittedStages, 'earlier stage')}.</p>
      )}
      <div class="scroll graph">
        <svg
          style={{ width: `clamp(${width * MIN_SCALE}px, 100%, ${width}px)` }}
          viewBox={`${-MARGIN} ${-MARGIN} ${width} ${height}`}
        >
          <marker id="arrow" viewBox="0 0 8 8" refX={7} refY={4} markerWidth={5} markerHeight={5}>
            <path d="M0,0L8,4L0,8z" />
          </marker>
          {outer.edges.map((path) => (
            <path d={path} class="wide" marker-end="url(#arrow)" />
          ))}
          {stages.map((stage, at) => (
            <Stage
              key={stage.id}
              stage={stage}
              box={outer.boxes.get(stage.id) as Box}
              inner={inner[at]}
            />
          ))}
        </svg>
      </div>
    </Card>
  );
}
