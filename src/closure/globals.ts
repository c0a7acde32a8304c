// Which globals an executor has too, and what the application has added to them.
import { builtinModules } from 'node:module';
import type { Fields } from './reflection';
import type { Analysis } from './source/analysis';
import type { FreeVariable } from './source/free-variables';

/** Node's other globals are not enumerable, and those that an application adds are. */
const ENUMERABLE = new Set(
  `global clearImmediate setImmediate clearInterval clearTimeout setInterval setTimeout queueMicrotask
  structuredClone atob btoa performance fetch crypto navigator localStorage sessionStorage`.split(
    /\s+/,
  ),
);

export function isStandardGlobal(name: string): boolean {
  if (ENUMERABLE.has(name) || name === 'process' || name === 'console') return true;
  // `node -e` and Node's own REPL offer the built-in modules as globals.
  if (!(name in globalThis) || builtinModules.includes(name)) return false;
  return !Object.prototype.propertyIsEnumerable.call(globalThis, name);
}

/** A property to set on an object that the executor has its own copy of. */
export type Patch = readonly [holder: object, key: string, value: unknown];

const startingEnvironment = { ...process.env };

/** What a function that uses a global object would miss on an executor. */
export function patchesFor(value: unknown, variable: FreeVariable, analysis: Analysis): Patch[] {
  const uses = (name: string): boolean =>
    variable.members.has(name) || (variable.whole && analysis.properties.has(name));
  if (value === globalThis) {
    return Object.keys(globalThis)
      .filter((name) => uses(name) && !isStandardGlobal(name))
      .map((name) => [globalThis, name, (globalThis as Fields)[name]]);
  }
  const patches: Patch[] = [];
  if (value === process && uses('argv')) patches.push([process, 'argv', process.argv]);
  if (value === process.env || (value === process && uses('env'))) {
    for (const name of analysis.properties) {
      const current = process.env[name];
      if (typeof current === 'string' && current !== startingEnvironment[name])
        patches.push([process.env, name, current]);
    }
  }
  return patches;
}

const EXTENSIBLE = [Object, Array, String, Number, BigInt, Date, Map, Set, RegExp].flatMap(
  (type) => [type, type.prototype],
);
EXTENSIBLE.push(Math as never);

/** The members that a function names and that the application has assigned to built-in types. */
export function extensionsFor({ properties }: Analysis): Patch[] {
  const patches: Patch[] = [];
  if (properties.size === 0) return patches;
  for (const holder of EXTENSIBLE) {
    for (const key of Object.keys(holder))
      if (properties.has(key)) patches.push([holder, key, (holder as Fields)[key]]);
  }
  return patches;
}
