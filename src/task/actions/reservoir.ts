import { detach } from '../../records';
import type { Random } from '../random';

/** A uniform sample of a stream. It draws the gap to the next pick (Li's algorithm L). */
export class Reservoir {
  readonly sample: unknown[] = [];
  seen = 0;
  private nextPick = 0;
  private threshold = 1;

  constructor(
    private readonly size: number,
    private readonly random: Random,
  ) {}

  addAll(records: readonly unknown[]): void {
    const { sample, size, random } = this;
    const end = this.seen + records.length;
    while (this.nextPick < end) {
      const slot = sample.length < size ? sample.length : random.below(size);
      sample[slot] = detach(records[this.nextPick++ - this.seen]);
      if (sample.length < size) continue;
      this.threshold *= (1 - random.next()) ** (1 / size);
      this.nextPick += Math.floor(Math.log(1 - random.next()) / Math.log1p(-this.threshold));
    }
    this.seen = end;
  }
}
