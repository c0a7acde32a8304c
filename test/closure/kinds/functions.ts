import type { Kinds } from './kind.js';

function isEven(n: number): boolean {
  return n === 0 || isOdd(n - 1);
}

function isOdd(n: number): boolean {
  return n !== 0 && isEven(n - 1);
}

function makeCounter() {
  let count = 0;
  return { add: () => ++count, read: () => count };
}

export const functions: Kinds = {
  'no variables': () => (n) => n + 1,
  'mutual recursion': () => (n) => [isEven(n), isOdd(n)],
  'recursion through a const': () => {
    const factorial = (n: number): number => (n < 2 ? 1 : n * factorial(n - 1));
    return factorial;
  },
  'a named function expression': () => {
    const fib = 'not the function';
    const compute = function fib(n: number): number {
      return n < 2 ? n : fib(n - 1) + fib(n - 2);
    };
    return (n) => [compute(n + 4), fib];
  },
  'a declaration that was reassigned': () => {
    function depth(n: number): number {
      return n === 0 ? 0 : 1 + depth(n - 1);
    }
    const original = depth;
    // @ts-expect-error JavaScript allows it.
    depth = (n: number) => 100 + original(n);
    return (n) => depth(n);
  },
  'the same text with other values': () => {
    const adders = [1, 20, 300].map((k) => (n: number) => n + k);
    return (n) => adders.map((add) => add(n));
  },
  'the same name in two scopes': () => {
    const make = (k: number) => () => k;
    const inner = make(1);
    const k = 2;
    return () => [inner(), k];
  },
  'names that shadow globals': () => {
    const Math = { floor: () => 'mine' };
    const process = (n: number) => n * 2;
    const [escape, name, URL] = ['e', 'n', 'u'];
    return (n) => [Math.floor(), process(n), escape, name, URL];
  },
  'a variable shared by two helpers': () => {
    const counter = makeCounter();
    return () => [counter.add(), counter.add(), counter.read()];
  },
  'every form of assignment to a shared variable': () => {
    let a = 0;
    let b: number | undefined = 0;
    let c = '';
    const read = () => [a, b, c];
    return (n) => {
      const seen = [];
      [a, b] = [n, undefined];
      seen.push(read());
      b ??= a++;
      seen.push(read());
      ({ a = 7, c } = { a: undefined, c: 'x' });
      seen.push(read());
      for (c of ['p', 'q']) seen.push(read());
      return seen;
    };
  },
  'counters with different counts': () => {
    const [one, two] = [makeCounter(), makeCounter()];
    two.add();
    return () => [one.add(), one.add(), one.read(), two.add(), two.read()];
  },
  'a lazily filled cache': () => {
    let squares: number[] | undefined;
    const lookUp = (n: number) => (squares ??= [0, 1, 4, 9])[n];
    return (n) => [lookUp(n), squares];
  },
  'default parameters and destructuring': () => {
    const fallback = 9;
    const key = 'size';
    const pick = ({ [key]: size = fallback }: { size?: number }, ...rest: number[]) =>
      size + rest.length;
    return (n) => [pick({}), pick({ size: n }, 1, 2), { fallback }];
  },
  generators: () => {
    const step = 2;
    function* upTo(limit: number): Generator<number> {
      for (let i = 0; i < limit; i += step) yield i;
    }
    return (n) => [...upTo(n * 2)];
  },
  'async functions and generators': () => {
    const pause = () => new Promise((resolve) => setTimeout(resolve, 1));
    async function* slowly(n: number) {
      await pause();
      yield n;
    }
    return async (n) => {
      for await (const item of slowly(n)) return item;
    };
  },
  'bound functions': () => {
    const account = {
      balance: 10,
      add(a: number, b: number) {
        return this.balance + a + b;
      },
    };
    const bound = account.add.bind(account, 100);
    const floor = Math.max.bind(null, 2);
    return (n) => [bound(n), floor(n), bound.name, bound.length];
  },
  'a bound function itself': () => Math.pow.bind(null, 2),
  'a built-in function itself': () => String,
  'names and properties of functions': () => {
    const tagged = Object.assign((n: number) => n, { unit: 'ms' });
    function declared(_a: number, _b: number) {}
    return () => [tagged.unit, tagged.name, declared.name, declared.length];
  },
  'object methods, accessors and super': () => {
    const base = {
      greet(): string {
        return 'hello';
      },
    };
    const key = 'computed';
    const child = {
      __proto__: base,
      stored: 1,
      greet(): string {
        return `${super.greet()} there`;
      },
      get double() {
        return this.stored * 2;
      },
      set double(value) {
        this.stored = value / 2;
      },
      [key]() {
        return key;
      },
      *[Symbol.iterator]() {
        yield this.stored;
      },
      class() {
        return 'a keyword';
      },
    };
    return (n) => [
      child.greet(),
      (child.double = n),
      child.double,
      child.computed(),
      [...child],
      child.class(),
    ];
  },
  'strict mode': () => {
    const frozen: { a: number } = Object.freeze({ a: 1 });
    return (n) => {
      try {
        frozen.a = n;
        return 'ignored';
      } catch (error) {
        return (error as Error).name;
      }
    };
  },
  'sloppy mode': () =>
    new Function(
      'n',
      'Object.freeze([1])[0] = n; return (function () { return typeof this })()',
    ) as never,
  'a missing global': () => () => typeof (globalThis as { window?: unknown }).window,
  'a tagged template and a regular expression': () => {
    const tag = (parts: TemplateStringsArray, ...values: number[]) => parts.raw.join('|') + values;
    const word = /\p{L}+/giu;
    return (n) => [tag`a\n${n}b`, 'één 二'.match(word)];
  },
};
