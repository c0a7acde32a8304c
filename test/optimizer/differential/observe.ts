// Runs inside the generated app, and prints all that a user could see of each case.
import { writeSync } from 'node:fs';
import { SparkContext, TaskFailedError } from 'spark-ts';

type CaseFunction = (sc: SparkContext, data: string, see: (job: () => unknown) => void) => void;

/** Text that differs if the values differ in anything, even in which objects they share. */
export function describe(root: unknown): string {
  const met = new Map<unknown, number>();
  const show = (value: unknown): string => {
    if (typeof value === 'string') return JSON.stringify(value);
    if (typeof value === 'bigint') return `${value}n`;
    if (typeof value === 'function') return `function ${value.name}`;
    if (typeof value !== 'object' || value === null)
      return Object.is(value, -0) ? '-0' : String(value);
    if (met.has(value)) return `same as object ${met.get(value)}`;
    met.set(value, met.size);
    const parts = Reflect.ownKeys(value).map((key, position) => {
      const {
        get,
        value: held,
        enumerable,
        writable,
      } = Object.getOwnPropertyDescriptor(value, key)!;
      const isUsual = enumerable || (key === 'length' && Array.isArray(value));
      const marks = `${isUsual ? '' : 'hidden '}${writable ? '' : 'fixed '}`;
      const name = `${typeof key === 'string' ? JSON.stringify(key) : String(key)}: `;
      return marks + (key === String(position) ? '' : name) + (get ? 'getter' : show(held));
    });
    if (value instanceof Date) parts.push(show(value.getTime()));
    if (value instanceof Map || value instanceof Set)
      parts.push(...Array.from(value as Set<unknown>, show));
    return `${kindOf(Object.getPrototypeOf(value))} { ${parts.join(', ')} }`;
  };
  const kindOf = (prototype: object | null): string => {
    if (prototype === null) return 'Bare';
    const owner = Object.getOwnPropertyDescriptor(prototype, 'constructor')?.value;
    return typeof owner === 'function' ? owner.name : `Heir of ${show(prototype)}`;
  };
  return show(root);
}

function describeError(error: unknown): string {
  if (!(error instanceof Error)) return describe(error);
  const places = error.stack?.match(/cases-\d+\.ts:\d+:\d+/g) ?? [];
  const kind = `${error.constructor.name} ${error.name} ${(error as { code?: string }).code ?? ''}`;
  if (!(error instanceof TaskFailedError))
    return `${kind}: ${error.message} at ${places.join(', ')}`;
  // The rest of its message quotes the stack, with the engine's own frames.
  const [headline] = error.message.split('\n');
  const task = `partition ${error.partition} of ${error.inputFile}`;
  return `${kind}: ${headline}, in ${task}, from ${describeError(error.cause)}`;
}

/** Prints to stderr, so that each warning falls among the lines of the case that caused it. */
export function observe(data: string, modules: readonly string[]): void {
  const print = (line: string): void => {
    for (let bytes = Buffer.from(`${line}\n`); bytes.length > 0;)
      bytes = bytes.subarray(writeSync(2, bytes));
  };
  const printError = (error: unknown) => print(`threw ${JSON.stringify(describeError(error))}`);
  const see = (job: () => unknown): void => {
    try {
      print(`gave ${describe(job())}`);
    } catch (error) {
      printError(error);
    }
  };
  const sc = new SparkContext();
  // Not bundled, and loaded late: capturing a closure takes longer the more source there is.
  for (const path of modules) {
    for (const [name, run] of Object.entries<CaseFunction>(require(path).default)) {
      print(`## ${name}`);
      try {
        run(sc, data, see);
      } catch (error) {
        printError(error);
      }
    }
  }
  print('## end');
  sc.stop();
}
