import type { Compare } from '../../plan/partitioning';

/** Keeps the first `limit` records in an order, in memory proportional to `limit`. */
export class Smallest {
  // Boxed, because Array.sort puts undefined last whatever the comparator says.
  private kept: { readonly record: unknown }[] = [];
  private cutoff: { readonly record: unknown } | undefined;
  private readonly compare: Compare;

  constructor(
    private readonly limit: number,
    compare: Compare,
    ascending: boolean,
  ) {
    this.compare = ascending ? compare : (a, b) => compare(b, a);
  }

  add(record: unknown): void {
    if (this.cutoff && this.compare(record, this.cutoff.record) >= 0) return;
    if (this.kept.push({ record }) >= 2 * this.limit) this.trim();
  }

  sorted(): unknown[] {
    this.trim();
    return this.kept.map(({ record }) => record);
  }

  private trim(): void {
    this.kept.sort((a, b) => this.compare(a.record, b.record));
    if (this.kept.length < this.limit) return;
    this.kept.length = this.limit;
    this.cutoff = this.kept.at(-1);
  }
}
