// What the CSV and Parquet workloads share.

export interface LineItem {
  quantity: number;
  price: number;
  discount: number;
  returnflag: string;
  linestatus: string;
  shipdate: Date;
}

export const FROM = new Date('1994-01-01');
export const UNTIL = new Date('1995-01-01');

/** Quantity, revenue and the number of rows. */
export type Sums = [number, number, number];

export const addSums = (a: Sums, b: Sums): Sums => [a[0] + b[0], a[1] + b[1], a[2] + b[2]];

export class Totals {
  quantity = 0;
  revenue = 0;
  count = 0;

  add(item: Pick<LineItem, 'quantity' | 'price' | 'discount'>): this {
    this.quantity += item.quantity;
    this.revenue += item.price * (1 - item.discount);
    this.count++;
    return this;
  }

  merge(other: Totals): this {
    this.quantity += other.quantity;
    this.revenue += other.revenue;
    this.count += other.count;
    return this;
  }
}

export const asRow = ([flags, totals]: readonly [unknown, Omit<Totals, 'add' | 'merge'>]) => [
  flags,
  totals.quantity,
  totals.revenue,
  totals.count,
];

export function mergeGroups(a: Map<string, Sums>, b: Map<string, Sums>): Map<string, Sums> {
  for (const [flags, sums] of b) a.set(flags, addSums(a.get(flags) ?? [0, 0, 0], sums));
  return a;
}
