// Turns V8's CPU profiles into time by the user's source lines.
import { readFileSync } from 'node:fs';
import type { Profiler } from 'node:inspector';
import { basename } from 'node:path';
import type { CpuProfile } from '../../engine/engine';
import type { MapStacks } from '../../engine/service';
import type { Profile, ProfileRow } from '../status/events';

const MAX_ROWS = 50;
const MAX_SOURCE = 160;
const MAPPED_FRAME = /^\s+at f \((?:(.*):(\d+):\d+|line unknown)\)$/;
const OTHER_WORK = new Map([
  ['(garbage collector)', 'Garbage collection'],
  ['(idle)', 'Waiting'],
]);
const LIBRARY_WORK = 'spark-ts and Node.js: reading, shuffling, combining';

type Node = Profiler.ProfileNode;

/** Time that was spent in one line of a function. */
interface Share {
  readonly ms: number;
  readonly node: Node;
  readonly frame: string;
}

/** The start of a line, or of the function, as a frame of a stack: the driver can map those. */
function frameOf({ callFrame: { url, lineNumber, columnNumber } }: Node, line?: number): string {
  const isFirstLine = line === undefined || line === lineNumber + 1;
  const position = isFirstLine ? `${lineNumber + 1}:${columnNumber + 1}` : `${line}:1`;
  return url ? `    at f (${url}:${position})` : '';
}

function sharesOf({ nodes, samples = [], startTime, endTime }: CpuProfile): Share[] {
  const msPerHit = (endTime - startTime) / 1000 / Math.max(1, samples.length);
  return nodes.flatMap((node) => {
    const ticks = node.positionTicks ?? [{ line: undefined, ticks: node.hitCount ?? 0 }];
    return ticks.map((at) => ({ ms: at.ticks * msPerHit, node, frame: frameOf(node, at.line) }));
  });
}

function callersIn(profiles: readonly CpuProfile[]): Map<Node, Node> {
  const callers = new Map<Node, Node>();
  for (const { nodes } of profiles) {
    const byId = new Map(nodes.map((node) => [node.id, node]));
    for (const node of nodes) {
      for (const id of node.children ?? []) callers.set(byId.get(id) as Node, node);
    }
  }
  return callers;
}

export async function summarise(
  profiles: readonly CpuProfile[],
  mapStacks: MapStacks,
): Promise<Profile> {
  const shares = profiles.flatMap(sharesOf).filter(({ ms }) => ms > 0);
  const callers = callersIn(profiles);
  const starts = [...callers.keys()].map((node) => frameOf(node));
  const frames = [...new Set([...shares.map(({ frame }) => frame), ...starts])];
  const mapped = await mapStacks(frames);
  const places = new Map(frames.map((frame, at) => [frame, MAPPED_FRAME.exec(mapped[at])]));

  const rows = new Map<string, { ms: number; name: string; file?: string; line?: number }>();
  for (const share of shares) {
    // Time in a built-in or in the library counts for the user's function that called it.
    let node: Node | undefined = share.node;
    let place = places.get(share.frame);
    // V8 may give a line of inlined code that is not the function's own.
    if (!place?.[1]) place = places.get(frameOf(node)) ?? place;
    while (!place && (node = callers.get(node as Node))) place = places.get(frameOf(node));
    const name = node
      ? node.callFrame.functionName || '(anonymous)'
      : (OTHER_WORK.get(share.node.callFrame.functionName) ?? LIBRARY_WORK);
    const [, file, line] = place ?? [];
    const key = file ? `${file}:${line}` : name;
    const row = rows.get(key) ?? { ms: 0, name, file, line: Number(line) };
    rows.set(key, { ...row, ms: row.ms + share.ms });
  }
  const costliest = [...rows.values()].sort((a, b) => b.ms - a.ms).slice(0, MAX_ROWS);
  return {
    totalMs: shares.reduce((total, { ms }) => total + ms, 0),
    rows: costliest.map(({ ms, name, file, line = 0 }): ProfileRow => {
      if (!file) return { ms, name };
      return { ms, name, place: `${basename(file)}:${line}`, source: sourceLine(file, line) };
    }),
  };
}

function sourceLine(file: string, line: number): string | undefined {
  try {
    const text = readFileSync(file, 'utf8').split('\n', line)[line - 1]?.trim();
    return text?.length <= MAX_SOURCE ? text : undefined;
  } catch {
    // An entry of the shell has no file.
    return undefined;
  }
}
