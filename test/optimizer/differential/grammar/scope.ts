import type { Dice } from '../dice';
import type { Value } from '../types';

/** The declarations of one case, which its closures capture. */
export class Declarations {
  readonly lines: string[] = [];
  readonly accumulators: string[] = [];
  private names = 0;

  /** With a `suffix` they stand at the top of the module, beside other cases' and without `sc`. */
  constructor(readonly suffix: string) {}

  get hasContext(): boolean {
    return this.suffix === '';
  }

  name(prefix: string): string {
    return `${prefix}${++this.names}`;
  }

  add(prefix: string, declaration: (name: string) => string): string {
    const name = this.name(prefix) + this.suffix;
    this.lines.push(declaration(name));
    return name;
  }

  constant(prefix: string, code: string): string {
    return this.add(prefix, (name) => `const ${name} = ${code};`);
  }

  accumulator(method: string): string {
    const name = this.constant('seen', `sc.${method}()`);
    this.accumulators.push(name);
    return name;
  }
}

/** What an expression may use, and how deep it already lies. */
export class Scope {
  constructor(
    readonly dice: Dice,
    readonly declarations: Declarations,
    readonly values: readonly Value[] = [],
    readonly depth = 0,
  ) {}

  with(...values: Value[]): Scope {
    return new Scope(this.dice, this.declarations, [...this.values, ...values], this.depth);
  }

  deeper(): Scope {
    return new Scope(this.dice, this.declarations, this.values, this.depth + 1);
  }

  /** For a helper or a class, which sees no local variables. */
  outside(): Scope {
    return new Scope(this.dice, this.declarations, [], this.depth + 1);
  }

  /** Puts a value outside the closure, and gives the expression that reaches it. */
  capture(code: string): string {
    const { dice, declarations } = this;
    return dice.choose(
      [6, () => declarations.constant('known', code)],
      [1, () => declarations.add('known', (name) => `let ${name} = ${code};`)],
      [
        2,
        () => `${declarations.constant('config', `{ limits: { value: ${code} } }`)}.limits.value`,
      ],
      [
        0.3,
        () => `${declarations.constant('config', `{ get value() { return ${code}; } }`)}.value`,
      ],
      [
        declarations.hasContext ? 1.5 : 0,
        () => `${declarations.constant('shared', `sc.broadcast(${code})`)}.value`,
      ],
    );
  }
}
