import type { Kinds } from './kind.js';

const returning =
  (value: unknown): (() => unknown) =>
  () =>
    value;

export const values: Kinds = {
  primitives: () =>
    returning([
      -0,
      NaN,
      -Infinity,
      2 ** 32,
      -1,
      0.1,
      -(10n ** 40n),
      undefined,
      null,
      true,
      '\ud800',
      '\ufeffa',
      '',
    ]),
  collections: () =>
    returning([
      new Map<unknown, unknown>([
        [{ k: 1 }, new Set([1, [2]])],
        ['a', null],
      ]),
      new Date(5),
      new Date(NaN),
    ]),
  'cycles and shared identity': () => {
    const shared = { hits: 0 };
    const ring: Record<string, unknown> = { shared };
    ring.self = ring;
    const index = new Map([[shared, ring]]);
    return () => [ring.self === ring, ring.shared === shared, index.get(shared) === ring];
  },
  'a long chain': () => {
    let head: { next: unknown } | null = null;
    for (let i = 0; i < 30_000; i++) head = { next: head };
    return () => {
      let length = 0;
      for (let at = head; at; at = at.next as typeof head) length++;
      return length;
    };
  },
  'unusual arrays': () => {
    const sparse = [1];
    sparse[1e9] = 2;
    const long = Object.assign(
      Array.from({ length: 200 }, (_, i) => i),
      { label: 'long' },
    );
    return returning([sparse, new Array(3), /(?<d>\d)/.exec('a1'), long, [undefined]]);
  },
  'unusual objects': () => {
    const hidden = Object.defineProperty({}, 'id', { value: 1 });
    const wide = Object.fromEntries(Array.from({ length: 150 }, (_, i) => [`k${i}`, i]));
    const all = [
      JSON.parse('{"__proto__":1,"constructor":2}'),
      Object.create(null),
      hidden,
      wide,
      { [Symbol.for('s')]: 1 },
    ];
    const locked = [Object.freeze([1]), Object.seal({ a: 1 }), Object.preventExtensions({})];
    return () => [
      all,
      Reflect.get(hidden, 'id'),
      locked.map((o) => [Object.isFrozen(o), Object.isSealed(o), Object.isExtensible(o)]),
    ];
  },
  'binary data': () => {
    const buffer = new ArrayBuffer(8);
    const [bytes, words, view] = [
      new Uint8Array(buffer),
      new Uint16Array(buffer, 2, 2),
      new DataView(buffer),
    ];
    const others = [
      Buffer.from('héllo'),
      new Float64Array(100).fill(0.5),
      new BigInt64Array([-1n]),
    ];
    return (n) => [(bytes[2] = n), words, view.getUint8(2), others];
  },
  'a regular expression in mid-search': () => {
    const digits = /\d/g;
    digits.test('1 2');
    return () => digits.exec('1 2')?.[0];
  },
  symbols: () => {
    const [one, two] = [Symbol('same'), Symbol('same')];
    const holder = { [one]: 1, [two]: 2 };
    return () => [holder[one], holder[two], one.description];
  },
  errors: () => {
    const error = Object.assign(new RangeError('too far', { cause: new Error('why') }), {
      code: 7,
    });
    return () => [
      error instanceof RangeError,
      error.message,
      error.code,
      (error.cause as Error).message,
      error.stack,
    ];
  },
  'a proxy': () => {
    const counts = new Proxy({ a: 1 } as Record<string, number>, {
      get: (target, key: string) => target[key] ?? 0,
    });
    return () => [counts.a, counts.missing];
  },
  'URLs, text coders and formatters': () => {
    const url = new URL('https://example.org/a?b=1');
    const [encoder, decoder] = [new TextEncoder(), new TextDecoder('utf-16le')];
    const euros = new Intl.NumberFormat('de', { style: 'currency', currency: 'EUR' });
    const natural = new Intl.Collator('en', { numeric: true });
    const days = new Intl.DateTimeFormat('en-GB', { dateStyle: 'long', timeZone: 'UTC' });
    return (n) => [
      url.searchParams.get('b'),
      decoder.decode(encoder.encode('a\0')),
      euros.format(n),
      ['a10', 'a9'].sort(natural.compare),
      days.format(0),
    ];
  },
  'a global that the application set': () => {
    const globals = globalThis as { appLimit?: number };
    globals.appLimit = 12;
    // @ts-expect-error It is not declared.
    return () => [appLimit, globals.appLimit, (globalThis as typeof globals).appLimit];
  },
  'arguments and environment of the driver': () => {
    process.env.SET_BY_THE_APP = 'yes';
    return () => [process.argv.slice(1), process.env.SET_BY_THE_APP];
  },
};
