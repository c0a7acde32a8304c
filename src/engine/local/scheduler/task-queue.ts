/** The executor that a task should run on. */
export interface Placement {
  readonly slot: number;
  /** True if a block that it reads is there; false if it is only to store one there. */
  readonly cached: boolean;
}

class Line {
  private readonly items: number[] = [];
  private head = 0;

  get length(): number {
    return this.items.length - this.head;
  }

  push(item: number): void {
    this.items.push(item);
  }

  shift(): number | undefined {
    return this.length > 0 ? this.items[this.head++] : undefined;
  }
}

/** The partitions of a stage that wait for an executor. */
export class TaskQueue {
  size = 0;
  private readonly anywhere = new Line();
  private readonly cached: (Line | undefined)[] = [];
  private readonly uncached: (Line | undefined)[] = [];

  add(partition: number, placement: Placement | undefined): void {
    this.size++;
    if (!placement) return this.anywhere.push(partition);
    const lines = placement.cached ? this.cached : this.uncached;
    (lines[placement.slot] ??= new Line()).push(partition);
  }

  take(slot: number): number | undefined {
    return this.counted(
      this.cached[slot]?.shift() ?? this.uncached[slot]?.shift() ?? this.anywhere.shift(),
    );
  }

  /** Takes a partition that was meant for the executor with the most of them left. */
  steal(evenIfCached: boolean): number | undefined {
    const partition = longest(this.uncached)?.shift();
    return this.counted(partition ?? (evenIfCached ? longest(this.cached)?.shift() : undefined));
  }

  private counted(partition: number | undefined): number | undefined {
    if (partition !== undefined) this.size--;
    return partition;
  }
}

function longest(lines: readonly (Line | undefined)[]): Line | undefined {
  let best: Line | undefined;
  for (const line of lines) if (line && line.length > (best?.length ?? 0)) best = line;
  return best;
}
