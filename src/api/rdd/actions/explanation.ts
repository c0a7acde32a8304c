// The text that `explain` prints.
import { basename } from 'node:path';
import { inspect } from 'node:util';
import { hideSecrets } from '../../../base/secrets';
import { mapPosition } from '../../../closure';
import type { Settings } from '../../../config';
import { type Obstacle, type PartReport, verdictOf } from '../../../optimizer/report';
import type { Forecast } from '../../../task/actions/explain';
import type { Loop } from '../../lineage/loops';

interface Findings {
  readonly loops: readonly Loop[];
  readonly forecasts: ReadonlyMap<Loop, readonly Forecast[]>;
  readonly isWhole: boolean;
  readonly action: 'collect' | 'count';
  readonly settings: Settings;
}

const MIN_SIZE = 'spark.optimizer.minInputSize';
const HAVE_COLUMNS = new Set(['csv', 'json', 'parquet']);

export function explanation({ loops, forecasts, isWhole, action, settings }: Findings): string {
  const lines: string[] = [];
  if ([...forecasts.values()].flat().some(({ proviso }) => proviso === 'off')) {
    const why = settings.get('spark.optimizer.enabled')
      ? 'the executors have no WebAssembly'
      : 'spark.optimizer.enabled is false';
    lines.push(`The optimizer is off: ${why}.`);
  }
  if (!isWhole) lines.push(`The lineage is long, so only ${loops.length} of its loops are shown.`);
  let stages = 0;
  loops.forEach((loop, index) => {
    if (index === 0 || loop.stage !== loops[index - 1].stage) {
      const goal = loop.stage ? `the shuffle of ${loop.stage.callSite}` : action;
      lines.push(`Stage ${++stages}, for ${goal}`);
    }
    const body = describeLoop(loop, forecasts.get(loop)!, settings);
    lines.push(`  From ${describeHead(loop)}`, ...body.map((line) => `    ${line}`));
  });
  if (action === 'collect' && loops.some((loop) => !loop.reader && hasColumns(loop)))
    lines.push("Another action may read fewer columns: see explain('count').");
  // Names from files must not move the cursor.
  const visible = (line: string): string =>
    line.replace(/\p{Cc}/gu, (character) => inspect(character).slice(1, -1));
  return lines.map((line) => visible(hideSecrets(line))).join('\n');
}

function describeHead({ head, readsCache }: Loop): string {
  const { kind } = head.node;
  if (readsCache || kind === 'truncated') return `the cache of ${head.callSite}`;
  if (kind === 'shuffle') return `the shuffle of ${head.callSite}`;
  return kind === 'source' && head.name ? `${head.callSite} (${head.name})` : head.callSite;
}

function hasColumns({ head: { node }, readsCache }: Loop): boolean {
  if (readsCache) return false;
  return node.kind === 'source' ? HAVE_COLUMNS.has(node.source.format) : node.kind === 'connector';
}

function describeLoop(loop: Loop, forecasts: readonly Forecast[], settings: Settings): string[] {
  const lines = forecasts.flatMap(({ proviso, columns, skipped, parts }, index) => [
    ...(index > 0 ? ['The steps are many, so another loop begins here.'] : []),
    ...(index === 0 && proviso === undefined ? smallPartitions(loop, settings) : []),
    ...(proviso === 'tooSmall' ? [TOO_SMALL] : []),
    ...(proviso === 'ifStrings' ? [IF_STRINGS] : []),
    ...(proviso === 'built' && parts.length > 0 ? [BUILT] : []),
    ...(index === 0 && hasColumns(loop) ? [`Columns read: ${listed(columns)}`] : []),
    ...(skipped ? [`Nothing is compiled: ${skipped}.`] : []),
    ...parts.flatMap(describePart),
  ]);
  const isOn = forecasts[0].proviso !== 'off';
  return isOn && loop.reader ? [...lines, describeEnd(loop)] : lines;
}

const TOO_SMALL = `The input is below ${MIN_SIZE}, so it runs as written. A larger one would get:`;
const BUILT = 'Its records come already built, so there is nothing to gain.';
const IF_STRINGS =
  'Its records come already built. This holds only for many strings; others run as written:';

function smallPartitions({ head: { node, inputBytes = [] } }: Loop, settings: Settings): string[] {
  if (node.kind !== 'source' || node.source.format === 'parquet') return [];
  const small = inputBytes.filter((bytes) => bytes < settings.get(MIN_SIZE)).length;
  const share = `${small} of ${inputBytes.length}`;
  return small > 0 ? [`Partitions below ${MIN_SIZE}, which run as written: ${share}`] : [];
}

function listed(columns: readonly string[] | undefined): string {
  return columns === undefined ? 'all' : columns.length === 0 ? 'none' : columns.join(', ');
}

function describePart(part: PartReport): string[] {
  return [`${part.site}: ${verdictOf(part)}`, ...part.obstacles.map(describeObstacle)];
}

function describeObstacle({ reason, code, position }: Obstacle): string {
  const place = position && mapPosition(...position);
  const where = place ? `${basename(place.file)}:${place.line}: ` : '';
  return `  ${where}it ${reason}${code ? `: ${code}` : ''}`;
}

function describeEnd({ reader, fillsCache }: Loop): string {
  if (fillsCache) return 'Compiling stops at the cache, which keeps whole records.';
  const { node, callSite } = reader!;
  if (node.kind === 'shuffle') return 'Compiling stops at the shuffle.';
  const op = node.kind === 'narrow' ? node.step.op : node.kind;
  const combines = op === 'aggregate' || op === 'foldPartition';
  return `Compiling stops at ${callSite}${combines ? '' : ', which takes whole records'}.`;
}
