// The ways in which people take a line apart.
import { literal, objectOf, optional, tupleOf, type Type, type Value } from '../types';
import { CONSTANTS } from './operations';
import type { Scope } from './scope';

/** `line` has a layout. */
export function takenApart(scope: Scope, line: Value): Value {
  const { dice } = scope;
  const { separator, items } = (line.type as Type & { kind: 'text' }).layout!;
  const mark = dice.chance(0.15) ? scope.capture(literal(separator)) : literal(separator);
  const escaped = separator.replace('|', '\\|').replace('\t', '\\t');
  const some = items.slice(0, dice.between(1, items.length));
  const split = (call: string, kept = items): Value => ({
    code: line.code + call,
    type: tupleOf(...kept),
  });
  const matched = (group: (index: number) => string): string => {
    const field = dice.pick([`[^${escaped}]*`, `[^${escaped}]+`, '.*?', '\\S+']);
    const groups = some.map((_, i) => `(${group(i)}${field})`).join(escaped);
    const source = `/${dice.pick(['^', '^', ''])}${groups}(?:${escaped}|$)/`;
    const regExp = dice.chance(0.5) ? scope.capture(source) : source;
    return dice.pick([`${line.code}.match(${regExp})`, `${regExp}.exec(${line.code})`]);
  };
  const named = objectOf(some.map((type, i) => ({ name: `f${i}`, type })));
  const uncertain = items.map((item) => optional(item));
  // Trimming can take away empty fields at either end.
  const trimmed = items.map((item) => optional(item, separator.trim() === ''));
  return dice.choose(
    [12, () => split(`.split(${mark})`)],
    [2, () => split(`.split(${mark}, ${some.length})`, some)],
    [1.5, () => split(`.split(${mark}, ${dice.pick(CONSTANTS.oddLimit)})`, uncertain)],
    [2, () => split(`.trim().split(${mark})`, trimmed)],
    [1, () => split(`.split(${mark}).map((field) => field.trim())`)],
    [1, () => split(`.split(${mark}).slice(1)`, items.slice(1))],
    [1, () => split(`.split(/${escaped}/)`)],
    [1, () => split(`.split(/(?:${escaped})+/)`, uncertain)],
    [2, () => ({ code: matched(() => ''), type: optional(tupleOf({ kind: 'text' }, ...some)) })],
    [1, () => ({ code: `${matched((i) => `?<f${i}>`)}?.groups`, type: optional(named) })],
  );
}

/** `line` holds JSON. */
export function parsedJson({ dice, declarations }: Scope, line: Value): Value {
  const { type } = (line.type as Type & { kind: 'text' }).holds!;
  if (dice.chance(type.optional ? 0.1 : 0.7)) {
    const reviver = ', (key, value) => (typeof value === "number" ? value + 1 : value)';
    return { code: `JSON.parse(${line.code}${dice.chance(0.04) ? reviver : ''})`, type };
  }
  const failure = dice.pick(['null', 'null', 'undefined', 'void error.message']);
  const counter = declarations.hasContext && dice.chance(0.3) && badLineCounter(declarations);
  const helper = declarations.add(
    'tryParse',
    (name) => `function ${name}(text) {
      try { return JSON.parse(text); } catch (error) { ${counter || ''} return ${failure}; }
    }`,
  );
  return { code: `${helper}(${line.code})`, type: optional(type) };
}

function badLineCounter(declarations: Scope['declarations']): string {
  return `${declarations.accumulator('collectionAccumulator')}.add(error.message);`;
}
