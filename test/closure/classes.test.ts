import { AccumulatorV2, Partitioner, StatCounter } from 'spark-ts';
import { describe, expect, test } from 'vitest';
import { useContext } from '../support/context';

const sc = useContext();

class Point {
  constructor(
    readonly x: number,
    readonly y: number,
  ) {}

  plus(other: Point): Point {
    return new Point(this.x + other.x, this.y + other.y);
  }
}

class Money {
  readonly #cents: number;
  #currency: string;

  constructor(cents: number, currency: string) {
    if (!Number.isInteger(cents)) throw new RangeError('not a whole number of cents');
    this.#cents = cents;
    this.#currency = currency.toUpperCase();
  }

  plus(other: Money): Money {
    return new Money(this.#cents + other.#cents, this.#currency);
  }

  toString(): string {
    return `${this.#cents} ${this.#currency}`;
  }
}

describe('a class has one identity', () => {
  test('through a shuffle, the cache and collect', () => {
    const points = sc.parallelize([new Point(1, 2), new Point(3, 4), new Point(5, 6)], 3).cache();
    const [[, sum]] = points
      .keyBy(() => 'all')
      .reduceByKey((a, b) => a.plus(b))
      .collect();
    expect(sum).toStrictEqual(new Point(9, 12));
    expect(points.map((point) => point instanceof Point).collect()).toEqual([true, true, true]);
  });

  test('with private fields, as a value and as a key', () => {
    const prices = sc.parallelize(
      [new Money(1, 'eur'), new Money(2, 'eur'), new Money(1, 'eur')],
      3,
    );
    const total = prices.reduce((a, b) => a.plus(b));
    expect(total).toBeInstanceOf(Money);
    expect(String(total.plus(new Money(10, 'eur')))).toBe('14 EUR');
    expect(prices.distinct().collect().map(String).sort()).toEqual(['1 EUR', '2 EUR']);
    expect(String(prices.fold(new Money(0, 'eur'), (a, b) => a.plus(b)))).toBe('4 EUR');
  });

  test('when a task declared it', () => {
    const rate = 2;
    const tagged = sc.range(4, undefined, 1, 4).map((n) => {
      class Tag {
        #parity = 0;
        constructor(parity: number) {
          this.#parity = parity;
        }
        scaled() {
          return this.#parity * rate;
        }
      }
      return new Tag(n % 2);
    });
    const tags = tagged.distinct().collect();
    expect(tags.map((tag) => tag.scaled()).sort()).toEqual([0, 2]);
    expect(
      sc
        .parallelize(tags)
        .map((tag) => tag.scaled())
        .sum(),
    ).toBe(2);
  });

  test('when another has its name and its source', () => {
    const unit = (symbol: string) =>
      class Unit {
        label() {
          return symbol;
        }
      };
    const [Metre, Second] = [unit('m'), unit('s')];
    const back = sc.parallelize([new Metre(), new Second()], 1).repartition(2);
    expect(
      back
        .map((value) => value.label())
        .collect()
        .sort(),
    ).toEqual(['m', 's']);
    expect(back.filter((value) => value instanceof Metre).collect()).toStrictEqual([new Metre()]);
  });

  test("when it is the library's, or extends one of the library's", () => {
    class ByLength extends Partitioner {
      readonly numPartitions = 3;
      getPartition(key: unknown) {
        return String(key).length % this.numPartitions;
      }
    }
    class Longest extends AccumulatorV2<string, string> {
      #longest = '';
      isZero() {
        return this.#longest === '';
      }
      copy() {
        return new Longest().merged(this.#longest);
      }
      reset() {
        this.#longest = '';
      }
      add(word: string) {
        this.merged(word);
      }
      merge(other: Longest) {
        this.merged(other.#longest);
      }
      get value() {
        return this.#longest;
      }
      private merged(word: string) {
        if (word.length > this.#longest.length) this.#longest = word;
        return this;
      }
    }
    const longest = new Longest();
    sc.register(longest);
    const words = sc.parallelize(['a', 'bbb', 'cc']);
    words.foreach((word) => longest.add(word));
    expect(longest.value).toBe('bbb');
    expect(
      words
        .keyBy((word) => word)
        .partitionBy(new ByLength())
        .keys()
        .glom()
        .collect(),
    ).toEqual([['bbb'], ['a'], ['cc']]);
    expect(
      sc
        .parallelize([sc.range(3).stats()])
        .repartition(2)
        .first(),
    ).toBeInstanceOf(StatCounter);
  });
});

describe('the state of a class', () => {
  test('is that at the transformation, also where the function never names the class', () => {
    let rate = 1;
    class Price {
      constructor(readonly net: number) {}
      gross() {
        return this.net * rate;
      }
    }
    const prices = sc.parallelize([new Price(10), new Price(20)], 2).cache();
    const gross = () => prices.map((price) => price.gross());
    const atOne = gross();
    expect(atOne.sum()).toBe(30);
    rate = 2;
    expect(gross().sum()).toBe(60);
    expect(
      sc
        .range(1)
        .map(() => new Price(1).gross())
        .first(),
    ).toBe(2);
    expect(atOne.sum()).toBe(30);
  });

  test('differs between two transformations of one stage, if it changed between them', () => {
    class Tax {
      static rate = 2;
    }
    const doubled = sc.range(1, 3, 1, 1).map((n) => n * Tax.rate);
    Tax.rate = 10;
    expect(doubled.map((n) => n * Tax.rate).collect()).toEqual([20, 40]);
  });

  test('starts afresh in each task, and never changes on the driver', () => {
    class Ticket {
      static issued = 100;
      static #spare: number[] = [];
      declare static extra?: boolean;
      static next() {
        const seen = Ticket.extra;
        Ticket.extra = true;
        return [++Ticket.issued, Ticket.#spare.push(0), seen];
      }
    }
    const tickets = sc.range(0, 6, 1, 6).map(() => Ticket.next());
    expect(tickets.collect()).toEqual(Array(6).fill([101, 1, undefined]));
    expect(Ticket.next()).toEqual([101, 1, undefined]);
  });

  test('is not reset when a zero value or a broadcast is read', () => {
    class Tally {
      static calls = 0;
      count = 0;
      add() {
        this.count = ++Tally.calls;
        return this;
      }
    }
    const sample = sc.broadcast(new Tally());
    const pairs = sc.range(0, 4, 1, 1).keyBy((n) => n);
    const tallies = pairs.aggregateByKey(
      new Tally(),
      (tally) => tally.add(),
      (a) => a,
      1,
    );
    expect(
      tallies
        .map(([, tally]) => tally.count)
        .collect()
        .sort(),
    ).toEqual([1, 2, 3, 4]);
    const seen = sc.range(0, 2, 1, 1).map(() => [new Tally().add().count, sample.value.count]);
    expect(seen.collect()).toEqual([
      [1, 0],
      [2, 0],
    ]);
  });

  test('may hold a broadcast and an accumulator', () => {
    const [names, lookups] = [sc.broadcast(['zero', 'one']), sc.longAccumulator()];
    class Digit {
      constructor(readonly value: number) {}
      name() {
        lookups.add(1);
        return names.value[this.value];
      }
    }
    expect(
      sc
        .parallelize([new Digit(1), new Digit(0)], 2)
        .map((digit) => digit.name())
        .collect(),
    ).toEqual(['one', 'zero']);
    expect(lookups.value).toBe(2);
  });
});

test('without a compile step, the driver will not run a constructor with side effects to rebuild private fields', () => {
  const made: number[] = [];
  class Logged {
    #id: number;
    constructor(id: number) {
      made.push((this.#id = id));
    }
    get id() {
      return this.#id;
    }
  }
  const logged = sc.parallelize([new Logged(7)]);
  expect(logged.map((item) => item.id).collect()).toEqual([7]);
  expect(() => logged.collect()).toThrow(/cannot rebuild an instance of Logged[^]*spark-submit/);
  expect(made).toEqual([7]);
});

test('a method for the driver may use an RDD, as long as no task calls it', () => {
  const numbers = sc.range(3);
  class Report {
    constructor(readonly weight: number) {}
    total() {
      return numbers.sum() * this.weight;
    }
  }
  const report = new Report(2);
  expect(numbers.map((n) => n * report.weight).sum()).toBe(report.total());
  expect(() => numbers.map(() => report.total())).toThrow('report → its class → numbers');
  expect(() =>
    sc
      .parallelize([report])
      .map((each) => each.total())
      .first(),
  ).toThrow(/A task called total\(\), which uses .*RDD/);
});
