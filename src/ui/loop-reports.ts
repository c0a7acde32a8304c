import { basename } from 'node:path';
import type { MapStacks } from '../engine/service';
import type { LoopReport, Obstacle } from '../optimizer/report';
import type { ShownLoop } from './status/events';

/** Each file of a stage may have columns of its own, and so a report of its own. */
const MAX_PER_STAGE = 20;

/** Keeps one copy of what a stage's tasks say of their loops, and finds the lines that they mean. */
export class LoopReports {
  private readonly seen = new WeakMap<object, Set<string>>();

  constructor(private readonly mapStacks: MapStacks) {}

  /** Calls `show` for each report that is new to `stage`. */
  receive(stage: object, loops: readonly LoopReport[], show: (loop: ShownLoop) => void): void {
    const seen = this.seen.get(stage) ?? new Set();
    this.seen.set(stage, seen);
    for (const loop of loops) {
      if (seen.size === MAX_PER_STAGE) return;
      if (seen.size === seen.add(JSON.stringify(loop)).size) continue;
      const placed = loop.parts.flatMap(({ obstacles }) => obstacles).filter((o) => o.position);
      if (placed.length === 0) show(withPlaces(loop, () => undefined));
      else {
        const frames = placed.map(({ position }) => `    at f (${position!.join(':')})`);
        void this.mapStacks(frames).then((mapped) =>
          show(withPlaces(loop, (obstacle) => placeIn(mapped[placed.indexOf(obstacle)]))),
        );
      }
    }
  }
}

function placeIn(frame = ''): string | undefined {
  const [, file, line] = /^\s+at f \((.*):(\d+):\d+\)$/.exec(frame) ?? [];
  return file && `${basename(file)}:${line}`;
}

function withPlaces(loop: LoopReport, placeOf: (of: Obstacle) => string | undefined): ShownLoop {
  const parts = loop.parts.map((part) => ({
    ...part,
    obstacles: part.obstacles.map((obstacle) => {
      const { reason, code } = obstacle;
      return { reason, code, place: placeOf(obstacle) };
    }),
  }));
  return { ...loop, parts };
}
