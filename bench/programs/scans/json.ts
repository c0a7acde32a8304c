import { stripVTControlCharacters } from 'node:util';
import { listed, type Spelling } from './job';

interface Event {
  time: number;
  type: string;
  visitor: { id: string; country: string };
  cart: { items: number; total: number };
}

const SESSION_GAP = 30 * 60_000;

function tryParse(line: string): Partial<Event> | null {
  try {
    return JSON.parse(line);
  } catch {
    return null;
  }
}

class Purchase {
  readonly #event: Event;

  constructor(event: Event) {
    this.#event = event;
  }

  get country(): string {
    return this.#event.visitor.country;
  }

  get amount(): number {
    return this.#event.cart.total;
  }
}

/** The value of purchases, by country. */
export const jsonTotals = {
  plain: (sc, path) =>
    listed(
      sc
        .jsonFile<Event>(path)
        .filter((event) => event.type === 'purchase')
        .map((event) => [event.visitor.country, event.cart.total])
        .reduceByKey((a, b) => a + b)
        .collect(),
    ),

  destructuring: (sc, path) =>
    listed(
      sc
        .textFile(path)
        .map((line) => JSON.parse(line) as Event)
        .filter(({ type }) => type === 'purchase')
        .map(({ visitor: { country }, cart: { total = 0 } }) => [country, total])
        .reduceByKey((a, b) => a + b)
        .collect(),
    ),

  careful: (sc, path) =>
    listed(
      sc
        .textFile(path)
        .filter((line) => line.trim() !== '')
        .flatMap((line): [string, number][] => {
          const event = tryParse(line);
          if (event?.type !== 'purchase') return [];
          return [[event.visitor?.country ?? 'unknown', event.cart?.total ?? 0]];
        })
        .foldByKey(0, (a, b) => a + b)
        .collect(),
    ),

  class: (sc, path) =>
    listed(
      sc
        .jsonFile<Event>(path)
        .filter((event) => /^purchase$/i.test(event.type))
        .map((event) => new Purchase(event))
        .keyBy((purchase) => purchase.country)
        .mapValues((purchase) => purchase.amount)
        .reduceByKey((a, b) => a + b)
        .collect(),
    ),

  aggregate: (sc, path) =>
    listed(
      sc.jsonFile<Event>(path).aggregate(
        new Map<string, number>(),
        (totals, { type, visitor, cart }) => {
          if (type === 'purchase') {
            totals.set(visitor.country, (totals.get(visitor.country) ?? 0) + cart.total);
          }
          return totals;
        },
        (a, b) => {
          for (const [country, total] of b) a.set(country, (a.get(country) ?? 0) + total);
          return a;
        },
      ),
    ),

  'opaque-step': (sc, path) =>
    listed(
      sc
        .jsonFile<Event>(path)
        .filter((event) => event.type === 'purchase')
        .map((event) => [stripVTControlCharacters(event.visitor.country), event.cart.total])
        .reduceByKey((a, b) => a + b)
        .collect(),
    ),
} satisfies Record<string, Spelling>;

/** The number of sessions. Whole events are grouped, though only their times are used. */
export const jsonGroup = {
  plain: (sc, path) =>
    sc
      .jsonFile<Event>(path)
      .groupBy((event) => event.visitor.id)
      .map(([, events]) => {
        const times = events.map((event) => event.time).sort((a, b) => a - b);
        return times.filter((time, i) => i === 0 || time - times[i - 1] > SESSION_GAP).length;
      })
      .sum(),
} satisfies Record<string, Spelling>;
