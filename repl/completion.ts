import { readdirSync, statSync } from 'node:fs';
import { COMMANDS } from './commands';
import type { Scope } from './entry/scope';
import type { Completions } from './input';
import { openString } from './terminal/highlight';
import type { TypeClient } from './types/client';

const IDENTIFIER = /^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u;
/** Of an array or a string this long, listing the keys would take noticeable time. */
const MAX_LISTED_LENGTH = 10_000;

function completePath(path: string): Completions {
  const folder = path.slice(0, path.lastIndexOf('/') + 1);
  const word = path.slice(folder.length);
  const directory = folder.replace(/^file:(\/\/)?/, '') || './';
  try {
    const candidates = readdirSync(directory)
      .filter((name) => name.startsWith(word) && (word !== '' || !name.startsWith('.')))
      .filter((name) => !/\p{Cc}/u.test(name))
      .map((name) => {
        const stats = statSync(directory + name, { throwIfNoEntry: false });
        return stats?.isDirectory() ? `${name}/` : name;
      });
    return { word, candidates };
  } catch {
    return { word, candidates: [] };
  }
}

function* prototypeChain(value: unknown): Generator<object> {
  if (value === undefined || value === null) return;
  let object = Object(value) as object | null;
  for (; object && object !== Object.prototype; object = Object.getPrototypeOf(object))
    yield object;
}

function lengthOf(object: object): number {
  const isList = Array.isArray(object) || ArrayBuffer.isView(object) || object instanceof String;
  return isList ? (object as unknown[]).length : 0;
}

/** The members of the value that a path like `a.b` names. It calls no getter of the user's. */
function membersAtRunTime([first, ...path]: string[], scope: Scope): string[] {
  let value = scope.get(first);
  for (const name of path) {
    const owner = [...prototypeChain(value)].find((object) => Object.hasOwn(object, name));
    value = owner && Object.getOwnPropertyDescriptor(owner, name)!.value;
  }
  return [...prototypeChain(value)]
    .filter((object) => !(lengthOf(object) > MAX_LISTED_LENGTH))
    .flatMap((object) => Object.getOwnPropertyNames(object))
    .filter((name) => name !== 'constructor');
}

/** What Tab offers: commands, file paths, and names by their types or else by their values. */
export async function complete(
  before: string,
  scope: Scope,
  types: TypeClient,
): Promise<Completions> {
  if (/^\s*:[a-z]*$/.test(before)) {
    const word = before.trim();
    return { word, candidates: [...COMMANDS.keys()].filter((name) => name.startsWith(word)) };
  }
  const [, command = '', code] = /^(?:\s*(:[a-z]+) +)?([^]*)$/.exec(before)!;
  if (/^:(l|s|req)/.test(command)) return completePath(code);
  const string = openString(code);
  if (string !== undefined && !/^`[^]*\$\{[^}]*$/.test(string)) {
    return completePath(string.slice(1).split(',').at(-1)!);
  }
  const [, receiver, word] = /((?:[\p{ID_Continue}$]+\??\.)*)([\p{ID_Continue}$]*)$/u.exec(
    code.slice(-200),
  )!;
  let names = (types.loaded && (await types.call('complete', code))) || [];
  const followsCall = code.at(-receiver.length - word.length - 1) === '.';
  if (names.length === 0 && !followsCall) {
    names = receiver
      ? membersAtRunTime(receiver.split(/\??\./).slice(0, -1), scope)
      : [...scope.names(), ...Object.getOwnPropertyNames(globalThis)];
  }
  return {
    word,
    candidates: names.filter((name) => name.startsWith(word) && IDENTIFIER.test(name)),
  };
}
