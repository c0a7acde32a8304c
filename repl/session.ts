import { SparkContext } from '../src/index';
import { requireFrom, type Libraries } from '../src/submit/index';
import type { Display } from './display';
import { compile } from './entry/compile';
import type { CompiledEntry, Entry } from './entry/entry';
import { Evaluator } from './entry/evaluator';
import { Scope } from './entry/scope';
import type { Interrupts } from './interrupts';
import type { TypeClient } from './types/client';
import type { Analysis } from './types/protocol';

export interface Services {
  display: Display;
  types: TypeClient;
  interrupts: Interrupts;
  libraries: Libraries;
}

/**
 * `when-loaded` runs an entry at once while the compiler is loading. The others wait for it, and
 * `enforce` does not run an entry that has a type error.
 */
type TypeChecking = 'when-loaded' | 'always' | 'enforce';

/** The user's definitions, and the way of an entry through compiling, checking and running. */
export class Session {
  readonly scope = new Scope();
  /** What was typed and ran without an error, for `:save`. */
  transcript: string[] = [];
  private readonly evaluator: Evaluator;
  private results = 0;
  private lastValue: string | undefined;

  constructor(
    private readonly services: Services,
    private readonly checking: TypeChecking,
  ) {
    this.evaluator = new Evaluator(this.scope, services.libraries, services.interrupts);
    this.predefine();
  }

  /** Returns false if the entry was refused, and throws what it throws. */
  async run(typed: Entry): Promise<boolean> {
    const { display, types, interrupts } = this.services;
    const compilation = await compile(this.withReceiver(typed));
    const { entry } = compilation;
    if (compilation.kind === 'error') {
      display.problem('error', entry, compilation.problem);
      return false;
    }
    const resultName = this.nextResultName(entry);
    const severity = this.checking === 'enforce' ? 'error' : 'warning';
    const waits = this.checking !== 'when-loaded' || types.loaded;
    let analysis: Analysis | undefined;
    const checked = types.call('check', entry, resultName).then((answer) => {
      analysis = answer;
      for (const problem of answer?.problems ?? []) display.problem(severity, entry, problem);
    });
    if (waits) await interrupts.run(() => checked);
    if (this.checking === 'enforce' && analysis?.problems.length) return false;

    const { compiled } = compilation;
    const [value] = await this.evaluator.run(entry, compiled);
    const updated = compiled.updated && this.scope.has(compiled.updated) && compiled.updated;
    const isResult = value !== undefined && !updated;
    if (isResult) {
      this.scope.define(resultName, 'const', value);
      this.results++;
    }
    this.echoDeclarations(compiled, analysis);
    if (updated) this.echo(updated, analysis?.types.get(updated));
    if (isResult) this.echo(resultName, analysis?.types.get(resultName));
    void types.call('commit', isResult);
    if (!entry.origin) this.transcript.push(entry.source);
    return true;
  }

  reset(): void {
    for (const name of this.scope.names()) this.scope.delete(name);
    for (const rdd of SparkContext.active()?.getPersistentRDDs().values() ?? []) {
      rdd.unpersist();
    }
    void this.services.types.call('reset');
    this.transcript = this.transcript.filter((entry) => entry.startsWith(':require'));
    this.results = 0;
    this.lastValue = undefined;
    this.predefine();
  }

  private predefine(): void {
    const { scope, services } = this;
    const load = requireFrom(process.cwd(), services.libraries);
    // Loaded as an app loads it, which is what lets its exports travel by reference.
    const library = load('spark-ts') as object;
    for (const [name, value] of Object.entries(library)) scope.define(name, 'import', value);
    scope.define('require', 'const', load);
    scope.define('sc', 'const', SparkContext.getOrCreate());
  }

  /** As in Scala's shell, `.count()` calls a method of the last value shown. */
  private withReceiver(entry: Entry): Entry {
    if (!this.lastValue || !/^\s*\.[^.\d]/.test(entry.source)) return entry;
    return { ...entry, source: this.lastValue + entry.source.trimStart() };
  }

  private nextResultName({ source }: Entry): string {
    const declaredHere = (name: string): boolean =>
      new RegExp(`\\b(const|let|var|function|class) +${name}\\b`).test(source);
    const taken = (name: string): boolean => this.scope.has(name) || declaredHere(name);
    while (taken(`res${this.results}`)) this.results++;
    return `res${this.results}`;
  }

  private echoDeclarations(compiled: CompiledEntry, analysis: Analysis | undefined): void {
    const { display } = this.services;
    const imported = [...compiled.declared].filter(([, kind]) => kind === 'import');
    if (imported.length > 0) display.defined('imported', imported.map(([name]) => name).join(', '));
    for (const [name, keyword] of compiled.declaredTypes) {
      display.defined(`defined ${keyword}`, name);
    }
    for (const [name, kind] of compiled.declared) {
      if (kind === 'class' || kind === 'enum') display.defined(`defined ${kind}`, name);
      else if (kind !== 'import') this.echo(name, analysis?.types.get(name));
    }
  }

  private echo(name: string, type: string | undefined): void {
    this.services.display.value(name, type, this.scope.get(name));
    this.lastValue = name;
  }
}
