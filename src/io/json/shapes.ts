// The records of a JSON file mostly have the same fields in the same order. A regular expression
// made for that shape is over twice as fast as JSON.parse, which still gets every other record.
import { isRow, rowBuilder, type Row } from '../rows';
import { parseJson } from './parse-json';

const MAX_TEXT = 4096;
const MAX_FIELDS = 200;
const FIRST_LESSON = 64;

const PLAIN_STRING = String.raw`"([^"\\\x00-\x1f]*)"`;
const NUMBER = String.raw`-?(?:0|[1-9]\d{0,14})(?:\.\d+)?(?:[eE][+-]?\d+)?`;
/** What this catches is left to `parseJson`, which also finds out whether it is valid. */
const OTHER = String.raw`true|false|null|"(?:[^"\\]|\\.)*"|\[[^[\]]*\]`;
const VALUE = `(?:${PLAIN_STRING}|(${NUMBER}|${OTHER}))`;

type Build = (match: RegExpExecArray) => unknown;

function valueAt(match: RegExpExecArray, group: number): unknown {
  const string = match[group];
  if (string !== undefined) return string;
  const text = match[group + 1];
  const first = text.charCodeAt(0);
  if (first >= 45 && first <= 57) return +text;
  return text === 'true' || (text === 'false' ? false : text === 'null' ? null : parseJson(text));
}

function shapeOf(sample: Row): { expression: RegExp; build: Build } | undefined {
  let groups = 0;
  function object(row: Row): [pattern: string, build: Build] {
    const names = Object.keys(row);
    const builds: (Build | number)[] = [];
    const fields = names.map((name) => {
      const value = row[name];
      const [pattern, build] = isRow(value) ? object(value) : [VALUE, (groups += 2) - 1];
      builds.push(build);
      return `${JSON.stringify(name).replace(/[^\w"]/g, '\\$&')}: ?${pattern}`;
    });
    const make = rowBuilder(names);
    const values: unknown[] = names.map(() => null);
    const build: Build = (match) => {
      for (let i = 0; i < builds.length; i++) {
        const field = builds[i];
        values[i] = typeof field === 'number' ? valueAt(match, field) : field(match);
      }
      return make(values);
    };
    return [`\\{${fields.join(', ?')}\\}`, build];
  }
  const [pattern, build] = object(sample);
  return groups > 2 * MAX_FIELDS ? undefined : { expression: new RegExp(`^${pattern}$`), build };
}

/** `parseJson` for a run of similar texts. */
export class ShapedParser {
  private shape: ReturnType<typeof shapeOf>;
  /** Rises with each miss and falls with each hit. */
  private misses = 0;
  private patience = FIRST_LESSON;

  parse(text: string): unknown {
    if (text.length > MAX_TEXT) return parseJson(text);
    const match = this.shape?.expression.exec(text);
    if (match) {
      try {
        const value = this.shape!.build(match);
        if (this.misses > 0) this.misses--;
        return value;
      } catch {
        // An array was cut at a bracket inside a string, or the text is not valid.
      }
    }
    const value = parseJson(text);
    if (++this.misses === FIRST_LESSON) this.shape = undefined;
    if (this.misses >= this.patience) {
      // Data without one shape is tried ever more rarely.
      this.shape = isRow(value) ? shapeOf(value) : undefined;
      this.misses = 0;
      this.patience *= 4;
    }
    return value;
  }
}
