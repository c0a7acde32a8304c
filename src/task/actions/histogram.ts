import { asNumber } from '../misuse';

/** Buckets include their lower edge, and the last its upper edge too. Other values are left out. */
export class Histogram {
  readonly counts: number[];

  constructor(private readonly edges: readonly number[]) {
    this.counts = new Array<number>(edges.length - 1).fill(0);
  }

  add(record: unknown): void {
    const value = asNumber(record);
    const { edges } = this;
    if (!(value >= edges[0] && value <= edges[edges.length - 1])) return;
    let low = 0;
    let high = edges.length - 2;
    while (low < high) {
      const middle = (low + high + 1) >>> 1;
      if (edges[middle] <= value) low = middle;
      else high = middle - 1;
    }
    this.counts[low]++;
  }
}
