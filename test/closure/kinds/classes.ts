import type { Kinds } from './kind.js';

abstract class Animal {
  static count = 0;
  readonly id = ++Animal.count;

  constructor(protected readonly name: string) {}

  abstract sound(): string;

  speak(): string {
    return `${this.name} says ${this.sound()}`;
  }

  static describe(): string {
    return `a ${this.name}`;
  }
}

class Dog extends Animal {
  tricks: string[] = [];

  sound(): string {
    return 'woof';
  }

  override speak(): string {
    return `${super.speak()}!`;
  }

  static override describe(): string {
    return `${super.describe()}, loyal`;
  }

  get trained(): boolean {
    return this.tricks.length > 0;
  }
}

class Account {
  static #opened = 0;
  #balance: number;
  readonly #history: number[] = [];

  constructor(
    { balance }: { balance: number },
    readonly currency = 'EUR',
  ) {
    if (balance < 0) throw new RangeError('overdrawn');
    this.#balance = balance;
    Account.#opened++;
  }

  static opened(): number {
    return Account.#opened;
  }

  static isAccount(value: object): boolean {
    return #balance in value;
  }

  deposit(amount: number): number {
    this.#record(amount);
    return (this.#balance += amount) + this.#entries;
  }

  get #entries(): number {
    return this.#history.length;
  }

  #record(amount: number): void {
    this.#history.push(amount);
  }
}

class Savings extends Account {
  #balance = 'a field of the same name';

  note(): string {
    return this.#balance;
  }
}

enum Colour {
  Red,
  Green = 'green',
}

// eslint-disable-next-line @typescript-eslint/no-namespace
namespace Geometry {
  export const TAU = 6.28;
  export const around = (radius: number): number => radius * TAU;
}

export const classes: Kinds = {
  'inheritance, super, statics and getters': () => {
    const rex = new Dog('Rex');
    return () => [
      rex.speak(),
      rex.trained,
      rex instanceof Animal,
      new Dog('Fido').id - rex.id,
      Dog.describe(),
      rex,
    ];
  },
  'private members': () => {
    const account = new Account({ balance: 10 });
    account.deposit(5);
    return (n) => [
      account.deposit(n),
      Account.isAccount(account),
      Account.opened(),
      account.currency,
    ];
  },
  'private members of a subclass': () => {
    const savings = new Savings({ balance: 1 }, 'CHF');
    return (n) => [
      savings.deposit(n),
      savings.note(),
      new Savings({ balance: 2 }).deposit(n),
      Savings.opened(),
    ];
  },
  'static initialisers do not run again': () => {
    const runs: string[] = [];
    class Config {
      static readonly seed = Math.random();
      static readonly instance = new Config();
      static {
        runs.push('block');
      }
    }
    return () => [Config.seed, runs, Config.instance instanceof Config];
  },
  'a static that is missing from the source': () => {
    class Registry {
      declare static late: number;
    }
    Registry.late = 4;
    return () => Registry.late;
  },
  'methods that capture variables': () => {
    let made = 0;
    const settings = { factor: 2 };
    class Scaler {
      constructor() {
        made++;
      }
      apply(n: number) {
        return n * settings.factor;
      }
    }
    return (n) => {
      settings.factor = 5;
      return [new Scaler().apply(n), made];
    };
  },
  'one source, two classes': () => {
    const unit = (name: string) =>
      class {
        toString() {
          return name;
        }
      };
    const [Metre, Second] = [unit('m'), unit('s')];
    return () => [`${new Metre()}`, `${new Second()}`, new Metre() instanceof Second];
  },
  mixins: () => {
    const loud = <T extends new (...args: never[]) => { text(): string }>(Base: T) =>
      // @ts-expect-error A mixin's constructor is meant to take any[].
      class extends Base {
        override text() {
          return `${super.text()}!`;
        }
      };
    class Plain {
      text() {
        return 'hi';
      }
    }
    const instance = new (loud(loud(Plain)))();
    return () => instance.text();
  },
  'computed members': () => {
    const secret = Symbol('secret');
    const name = 'twice';
    class Bag {
      [secret]() {
        return 'found';
      }
      [name](n: number) {
        return n * 2;
      }
      *[Symbol.iterator]() {
        yield 1;
      }
      get [Symbol.toStringTag]() {
        return 'Bag';
      }
    }
    return (n) => [new Bag()[secret](), new Bag().twice(n), [...new Bag()], String(new Bag())];
  },
  'a method that was replaced': () => {
    class Greeter {
      greet() {
        return 'hello';
      }
    }
    const original = Greeter.prototype.greet;
    Greeter.prototype.greet = function () {
      return `${original.call(this)}, world`;
    };
    return () => new Greeter().greet();
  },
  'a bound method with super and private names': () => {
    const dog = new Dog('Bo');
    const account = new Account({ balance: 1 });
    const [speak, deposit] = [dog.speak.bind(dog), account.deposit.bind(account)];
    return (n) => [speak(), deposit(n)];
  },
  'an arrow in a field': () => {
    class Handler {
      factor = 4;
      handle = (n: number) => n * this.factor;
    }
    const handler = new Handler();
    return (n) => [handler.handle(n), handler.handle.name];
  },
  'a constructor function': () => {
    function Point(this: { x: number }, x: number) {
      this.x = x;
    }
    Point.prototype.norm = function () {
      return Math.abs(this.x);
    };
    const point = Reflect.construct(Point, [-2]);
    return (n) => [point.norm(), point instanceof Point, Reflect.construct(Point, [n]).norm()];
  },
  'subclasses of built-in types': () => {
    class Tally extends Map<string, number> {
      #adds = 0;
      add(key: string) {
        this.set(key, (this.get(key) ?? 0) + 1);
        return ++this.#adds;
      }
    }
    class Stack extends Array<number> {
      top() {
        return this.at(-1);
      }
    }
    class Invalid extends TypeError {
      constructor(readonly field: string) {
        super(`bad ${field}`);
      }
    }
    const [tally, stack, invalid] = [new Tally(), Stack.from([1, 2]) as Stack, new Invalid('age')];
    tally.add('a');
    return () => [
      tally.add('a'),
      [...tally],
      stack.top(),
      Array.isArray(stack),
      invalid.message,
      invalid.field,
      invalid instanceof TypeError,
    ];
  },
  'a class declared in the function': () => {
    const base = 10;
    return (n) => {
      class Local {
        #value = base + n;
        get value() {
          return this.#value;
        }
      }
      return [new Local().value, Local.name];
    };
  },
  'enums and namespaces': () => (n) => [
    Colour.Red,
    Colour[0],
    Object.values(Colour),
    Geometry.around(n),
  ],
};

/** These need the compile step of spark-submit or the shell, and are refused without it. */
export const needingPreparation: Kinds = {
  "an arrow's this": () => {
    class Job {
      constructor(private readonly factor: number) {}
      step() {
        return (n: number) => [1, 2].map((k) => this.scale(n * k));
      }
      scale(n: number) {
        return n * this.factor;
      }
    }
    return new Job(7).step();
  },
  "an arrow's this in a constructor and a static method": () => {
    class Base {}
    class Job extends Base {
      static limit = 2;
      readonly steps: ((n: number) => number)[];
      constructor(readonly k: number) {
        super();
        this.steps = [(n) => n + this.k, Job.capped()];
      }
      static capped() {
        return (n: number) => Math.min(n, this.limit);
      }
    }
    const { steps } = new Job(5);
    return (n) => steps.map((step) => step(n));
  },
  "an arrow's super": () => {
    class Puppy extends Dog {
      override speak() {
        return 'yip';
      }
      grownUp() {
        return () => [super.speak(), this.speak()];
      }
    }
    return new Puppy('Pip').grownUp();
  },
  "an arrow's private names": () => {
    class Job {
      static #limit = 100;
      #total = 1;
      #double(n: number) {
        return n * 2 + this.#total;
      }
      step() {
        return (n: number) => [
          (this.#total += n),
          this.#double(n),
          this.#total,
          #total in this,
          Job.#limit,
        ];
      }
    }
    return new Job().step();
  },
  'a field that is an arrow, on its own': () => {
    class Handler {
      factor = 4;
      handle = (n: number) => n * this.factor;
    }
    return new Handler().handle;
  },
  'a field with a computed name': () => {
    const key = Symbol('key');
    class Keyed {
      [key] = 4;
    }
    return () => new Keyed();
  },
  'counters that look alike': () => {
    const makeCounter = () => {
      let count = 0;
      return { add: () => ++count, read: () => count };
    };
    const [one, two] = [makeCounter(), makeCounter()];
    return () => [one.add(), one.add(), one.read(), two.add(), two.read()];
  },
};
