import { stripVTControlCharacters, types } from 'node:util';
import { listed, type Spelling } from './job';
import {
  addSums,
  asRow,
  FROM,
  type LineItem,
  mergeGroups,
  type Sums,
  Totals,
  UNTIL,
} from './line-item';

const between = (value: number, low: number, high: number) => value >= low && value <= high;
const shippedIn = (year: number) => (item: LineItem) => item.shipdate.getUTCFullYear() === year;
const revenueOf = ({ price, discount }: LineItem) => price * (1 - discount);

class Promotion {
  constructor(
    private readonly from: number,
    private readonly until: number,
    private readonly rates: { low: number; high: number },
  ) {}

  covers(item: LineItem): boolean {
    const time = item.shipdate.getTime();
    if (time < this.from || time >= this.until) return false;
    return item.quantity < 24 && between(item.discount, this.rates.low, this.rates.high);
  }
}

/** The same question as `csvFilter`. */
export const parquetFilter = {
  plain: (sc, path) =>
    sc
      .parquetFile<LineItem>(path)
      .filter((row) => row.shipdate >= FROM && row.shipdate < UNTIL)
      .filter((row) => row.discount >= 0.05 && row.discount <= 0.07 && row.quantity < 24)
      .map((row) => row.price * row.discount)
      .sum(),

  helpers: (sc, path) =>
    sc
      .parquetFile<LineItem>(path)
      .filter(shippedIn(1994))
      .filter(({ discount, quantity }) => between(discount, 0.05, 0.07) && quantity < 24)
      .map(({ price, discount }) => price * discount)
      .reduce((a, b) => a + b),

  class: (sc, path) => {
    const promotion = new Promotion(+FROM, +UNTIL, { low: 0.05, high: 0.07 });
    return sc
      .parquetFile<LineItem>(path)
      .flatMap((item) => (promotion.covers(item) ? [item.price * item.discount] : []))
      .sum();
  },

  aggregate: (sc, path) =>
    sc
      .parquetFile<LineItem>(path, { columns: ['shipdate', 'quantity', 'price', 'discount'] })
      .aggregate(
        0,
        (total, { shipdate, quantity, price, discount }) => {
          if (quantity >= 24 || discount < 0.05 || discount > 0.07) return total;
          if (shipdate < new Date('1994-01-01') || shipdate >= new Date('1995-01-01')) return total;
          return total + price * discount;
        },
        (a, b) => a + b,
      ),

  'opaque-step': (sc, path) =>
    sc
      .parquetFile<LineItem>(path)
      .filter((row) => row.discount >= 0.05 && row.discount <= 0.07 && row.quantity < 24)
      .filter((row) => types.isDate(row.shipdate) && row.shipdate >= FROM && row.shipdate < UNTIL)
      .map((row) => row.price * row.discount)
      .sum(),
} satisfies Record<string, Spelling>;

/** The same question as `csvTotals`. */
export const parquetTotals = {
  plain: (sc, path) =>
    listed(
      sc
        .parquetFile<LineItem>(path)
        .map((row): [string, Sums] => [
          `${row.returnflag}:${row.linestatus}`,
          [row.quantity, row.price * (1 - row.discount), 1],
        ])
        .reduceByKey((a, b) => [a[0] + b[0], a[1] + b[1], a[2] + b[2]])
        .collect(),
    ),

  helpers: (sc, path) =>
    listed(
      sc
        .parquetFile<LineItem>(path)
        .keyBy(({ returnflag, linestatus }) => [returnflag, linestatus])
        .mapValues((item) => ({ quantity: item.quantity, revenue: revenueOf(item), count: 1 }))
        .reduceByKey((sum, next) => {
          sum.quantity += next.quantity;
          sum.revenue += next.revenue;
          sum.count += next.count;
          return sum;
        })
        .collect()
        .map(asRow),
    ),

  class: (sc, path) =>
    listed(
      sc
        .parquetFile<LineItem>(path)
        .map((item) => [[item.returnflag, item.linestatus].join(':'), item])
        .aggregateByKey(
          new Totals(),
          (totals, item) => totals.add(item),
          (a, b) => a.merge(b),
        )
        .collect()
        .map(asRow),
    ),

  aggregate: (sc, path) =>
    listed(
      sc.parquetFile<LineItem>(path).aggregate(
        new Map<string, Sums>(),
        (groups, item) => {
          const flags = item.returnflag + ':' + item.linestatus;
          const [quantity, revenue, count] = groups.get(flags) ?? [0, 0, 0];
          return groups.set(flags, [
            quantity + item.quantity,
            revenue + revenueOf(item),
            count + 1,
          ]);
        },
        mergeGroups,
      ),
    ),

  'opaque-step': (sc, path) =>
    listed(
      sc
        .parquetFile<LineItem>(path)
        .map((row): [string, Sums] => [
          stripVTControlCharacters(`${row.returnflag}:${row.linestatus}`),
          [row.quantity, revenueOf(row), 1],
        ])
        .reduceByKey(addSums)
        .collect(),
    ),
} satisfies Record<string, Spelling>;
