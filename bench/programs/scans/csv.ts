import { stripVTControlCharacters } from 'node:util';
import { listed, type Spelling } from './job';
import { addSums, asRow, FROM, mergeGroups, type Sums, Totals, UNTIL } from './line-item';

const schema = {
  quantity: 'integer',
  price: 'number',
  discount: 'number',
  shipdate: 'date',
} as const;

const isData = (line: string) => !line.startsWith('orderkey');

function parseItem(line: string) {
  const [order, , , quantity, price, discount, tax, flag, status, shipped] = line.split(',');
  return {
    order: parseInt(order, 10),
    quantity: parseInt(quantity, 10),
    price: parseFloat(price),
    discount: parseFloat(discount),
    tax: parseFloat(tax),
    flag,
    status,
    shipped,
  };
}

class Sale {
  constructor(
    readonly quantity: number,
    readonly price: number,
    readonly discount: number,
    readonly shipped: string,
  ) {}

  static parse(line: string): Sale {
    const cells = line.split(',');
    return new Sale(+cells[3], +cells[4], +cells[5], cells[9]);
  }

  get year(): number {
    return Number(this.shipped.slice(0, 4));
  }

  get saving(): number {
    return this.price * this.discount;
  }

  isSmallAndDiscounted(): boolean {
    return this.quantity < 24 && this.discount >= 0.05 && this.discount <= 0.07;
  }
}

/** What the discounts of 5% to 7% on small orders cost in 1994, as in TPC-H's sixth query. */
export const csvFilter = {
  schema: (sc, path) =>
    sc
      .csvFile(path, { schema })
      .filter((row) => row.shipdate! >= FROM && row.shipdate! < UNTIL)
      .filter((row) => row.discount! >= 0.05 && row.discount! <= 0.07 && row.quantity! < 24)
      .map((row) => row.price! * row.discount!)
      .sum(),

  strings: (sc, path) =>
    sc
      .csvFile(path)
      .filter(({ shipdate, discount, quantity }) => {
        if (!shipdate.startsWith('1994')) return false;
        const rate = Number(discount);
        return rate >= 0.05 && rate <= 0.07 && Number(quantity) < 24;
      })
      .map(({ price, discount }) => Number(price) * Number(discount))
      .reduce((a, b) => a + b),

  helpers: (sc, path) =>
    sc
      .textFile(path)
      .filter(isData)
      .map(parseItem)
      .filter((item) => item.shipped >= '1994-01-01' && item.shipped < '1995-01-01')
      .filter((item) => item.discount >= 0.05 && item.discount <= 0.07 && item.quantity < 24)
      .map((item) => item.price * item.discount)
      .sum(),

  class: (sc, path) =>
    sc
      .textFile(path)
      .map(Sale.parse)
      .filter((sale) => sale.year === 1994 && sale.isSmallAndDiscounted())
      .map((sale) => sale.saving)
      .sum(),

  aggregate: (sc, path) =>
    sc.textFile(path).aggregate(
      0,
      (total, line) => {
        const fields = line.split(',');
        if (!/^1994-/.test(fields[9])) return total;
        const [quantity, price, discount] = fields.slice(3, 6).map(Number);
        return discount >= 0.05 && discount <= 0.07 && quantity < 24
          ? total + price * discount
          : total;
      },
      (a, b) => a + b,
    ),

  'opaque-step': (sc, path) =>
    sc
      .csvFile(path)
      .filter((row) => +row.discount >= 0.05 && +row.discount <= 0.07 && +row.quantity < 24)
      .filter((row) => stripVTControlCharacters(row.shipdate).startsWith('1994'))
      .map((row) => +row.price * +row.discount)
      .sum(),
} satisfies Record<string, Spelling>;

/** Quantity, revenue and rows by two flags, as in TPC-H's first query. */
export const csvTotals = {
  schema: (sc, path) =>
    listed(
      sc
        .csvFile(path, { schema: { quantity: 'integer', price: 'number', discount: 'number' } })
        .map((row): [string, Sums] => [
          `${row.returnflag}:${row.linestatus}`,
          [row.quantity!, row.price! * (1 - row.discount!), 1],
        ])
        .reduceByKey((a, b) => [a[0] + b[0], a[1] + b[1], a[2] + b[2]])
        .collect(),
    ),

  strings: (sc, path) =>
    listed(
      sc
        .csvFile(path)
        .keyBy(({ returnflag, linestatus }) => [returnflag, linestatus])
        .mapValues(({ quantity, price, discount }) => ({
          quantity: Number(quantity),
          revenue: Number(price) * (1 - Number(discount)),
          count: 1,
        }))
        .reduceByKey((a, b) => ({
          quantity: a.quantity + b.quantity,
          revenue: a.revenue + b.revenue,
          count: a.count + b.count,
        }))
        .collect()
        .map(asRow),
    ),

  class: (sc, path) =>
    listed(
      sc
        .textFile(path)
        .filter(isData)
        .map(parseItem)
        .keyBy((item) => item.flag + ':' + item.status)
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
      sc
        .textFile(path)
        .map((line) => line.split(','))
        .filter((fields) => /^\d+$/.test(fields[0]))
        .aggregate(
          new Map<string, Sums>(),
          (groups, fields) => {
            const flags = fields.slice(7, 9).join(':');
            let sums = groups.get(flags);
            if (!sums) groups.set(flags, (sums = [0, 0, 0]));
            sums[0] += +fields[3];
            sums[1] += +fields[4] * (1 - +fields[5]);
            sums[2]++;
            return groups;
          },
          mergeGroups,
        ),
    ),

  'opaque-step': (sc, path) =>
    listed(
      sc
        .csvFile(path)
        .map((row): [string, Sums] => [
          stripVTControlCharacters(`${row.returnflag}:${row.linestatus}`),
          [+row.quantity, +row.price * (1 - +row.discount), 1],
        ])
        .reduceByKey(addSums)
        .collect(),
    ),
} satisfies Record<string, Spelling>;
