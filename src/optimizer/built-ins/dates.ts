import { costly } from '../code/memo';
import { Unsupported } from '../code/unsupported';
import { BIGINT, type Built, Known, NUMBER, Real, STRING, type Value } from '../code/value';
import { UTC_PARTS } from '../values/calendar';
import { primitiveOf, timeOf } from '../values/conversions';
import { dateOf } from '../values/objects';
import { opened } from '../values/unbuilt';
import { allOf, type Call, type Compile, type Group, pure } from './entry';

function timeIn({ c, self }: Call): Built {
  const time =
    self instanceof Real ? c.define(`${self.code}.getTime()`, NUMBER, 'load') : timeOf(c, self);
  if (!time) throw new Unsupported('reads a date that has members of its own');
  return time;
}

/** For a method that only looks at the time. */
function view(type: number, mayThrow = false): Compile {
  return (call) => {
    const { c, entry } = call;
    c.assumeNative(Date.prototype, entry.name);
    const expression = `new Date(${c.code(timeIn(call))}).${entry.name}()`;
    return mayThrow ? c.attempt(expression, type) : c.pure(expression, type);
  };
}

const construct: Compile = ({ c, args }) => {
  if (args.length === 0) throw new Unsupported('reads the clock');
  const timeFrom = (parts: readonly Built[]): Value => {
    const expression = `new Date(${parts.map((part) => c.code(part)).join(', ')}).getTime()`;
    if (parts.some(({ type }) => type & BIGINT)) return c.attempt(expression, NUMBER);
    if (!parts.every((part) => part instanceof Known)) return costly(c, expression, NUMBER, parts);
    return new Known(
      Reflect.construct(
        Date,
        parts.map(({ value }) => value),
      ).getTime(),
    );
  };
  c.assumeNative(Date.prototype, 'getTime');
  const one = (value: Value): Value => timeOf(c, value) ?? timeFrom([primitiveOf(c, value)]);
  const time =
    args.length === 1 ? opened(c, args[0], one) : timeFrom(args.map((arg) => primitiveOf(c, arg)));
  return dateOf(primitiveOf(c, time));
};

const readsClock: Compile = () => {
  throw new Unsupported('reads the clock');
};

const inUtc = Object.entries(UTC_PARTS).map(([unit, partOf]): [string, Compile] => [
  `getUTC${unit}`,
  (call) => call.c.pure(call.c.invoke(partOf, call.c.code(timeIn(call))), NUMBER),
]);

export const DATES: Group[] = [
  [globalThis, { Date: { compile: readsClock, construct } }],
  [Date, { parse: pure(NUMBER), UTC: pure(NUMBER) }],
  [
    Date.prototype,
    {
      ...allOf('getTime valueOf', timeIn),
      ...allOf(
        Object.keys(UTC_PARTS)
          .map((unit) => `get${unit}`)
          .join(' '),
        view(NUMBER),
      ),
      ...Object.fromEntries(inUtc),
      toISOString: view(STRING, true),
    },
  ],
];
