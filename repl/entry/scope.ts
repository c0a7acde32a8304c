import type { BindingKind } from './entry';

/** Libraries take these globals as signs of a browser or a module loader. */
const TELLTALES = new Set(['window', 'document', 'self', 'location', 'navigator', 'define']);

/**
 * The shell's variables. They are properties of the global object, where reading one is fast.
 * A name that Node has taken, as in `function process(line)`, goes in `shadows` instead, which
 * only entries can see.
 */
export class Scope {
  readonly shadows: Record<string, unknown> = Object.create(null);
  private readonly kinds = new Map<string, BindingKind>();

  names(): string[] {
    return [...this.kinds.keys()];
  }

  has(name: string): boolean {
    return this.kinds.has(name);
  }

  isConstant(name: string): boolean {
    const kind = this.kinds.get(name);
    return kind === 'const' || kind === 'import';
  }

  /** A variable's value, or that of Node's global. */
  get(name: string): unknown {
    return Reflect.get(name in this.shadows ? this.shadows : globalThis, name);
  }

  define(name: string, kind: BindingKind, value: unknown): void {
    const holder = this.holderOf(name);
    this.kinds.set(name, kind);
    const writable = !this.isConstant(name);
    Object.defineProperty(holder, name, { value, writable, enumerable: true, configurable: true });
  }

  delete(name: string): void {
    if (this.has(name)) Reflect.deleteProperty(this.holderOf(name), name);
    this.kinds.delete(name);
  }

  /**
   * Lets an entry assign to the names it declares. Until it does, each has its earlier value, so
   * that `const rdd = rdd.map(f)` works.
   */
  open(declared: Map<string, BindingKind>): { commit(): void; rollBack(): void } {
    const earlier = [...declared].map(([name, kind]) => {
      const before = { name, kind: this.kinds.get(name), value: undefined as unknown };
      if (before.kind) before.value = this.get(name);
      this.define(name, 'let', kind === 'enum' ? undefined : before.value);
      return before;
    });
    return {
      commit: () => {
        for (const [name, kind] of declared) this.define(name, kind, this.get(name));
      },
      rollBack: () => {
        for (const { name, kind, value } of earlier) {
          if (kind) this.define(name, kind, value);
          else this.delete(name);
        }
      },
    };
  }

  private holderOf(name: string): object {
    if (name in this.shadows) return this.shadows;
    const taken = !this.has(name) && (name in globalThis || TELLTALES.has(name));
    return taken ? this.shadows : globalThis;
  }
}
