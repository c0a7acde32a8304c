import { CELL_BYTES } from '../../io/scan/json-cells';
import { JsonScanner } from '../../io/scan/scan-json';
import { kernels } from '../../io/scan/text-memory';
import { costly } from '../code/memo';
import { throws, Unsupported } from '../code/unsupported';
import { BIGINT, NUMBER, Real, STRING, UNDEFINED } from '../code/value';
import { expectType, joined, primitiveOf } from '../values/conversions';
import { JsonDocument } from '../values/json';
import { Slice } from '../values/slice';
import { Items } from '../values/objects';
import { cases, Ref } from '../values/unbuilt';
import { type Compile, fallible, type Group } from './entry';

const parse: Compile = ({ c, entry, args }) => {
  if (args.length !== 1) throw new Unsupported('calls JSON.parse with a reviver');
  return cases(c, args[0], (given) => {
    const text = Slice.of(c, joined(c, [given]));
    const region = c.scratch();
    // Which members are used is known only once the rest of the loop has been read.
    const addresses = { table: 0, cells: 0 };
    const [table, cells] = Object.keys(addresses).map((name) =>
      c.eachBatch(`${c.constant(addresses)}.${name}`),
    );
    const document = new JsonDocument(text.text, cells, entry.fn as typeof JSON.parse);
    c.finishers.push(() => {
      addresses.table = JsonScanner.of(region, document.paths)?.table ?? -1;
      addresses.cells = region.allot(CELL_BYTES * (document.paths.length + 1));
      return addresses.table >= 0 && addresses.cells >= 0;
    });
    c.guard(
      c.define(c.invoke(kernels.scanJson, text.start, text.end, table, cells), NUMBER, 'effect')
        .code,
    );
    c.gains++;
    return document.root;
  });
};

/** An array of primitives is a usual way to make one key of several. */
const stringify: Compile = (call) => {
  const { c, args } = call;
  const contents = args.length === 1 && args[0] instanceof Ref && c.read(args[0].cell);
  if (!(contents instanceof Items)) return fallible(STRING | UNDEFINED)(call);
  if ('toJSON' in Array.prototype)
    throw new Unsupported('calls a toJSON that arrays have been given');
  const items = contents.items
    .map((item) => primitiveOf(c, item))
    .map((item) => (item instanceof Real ? expectType(c, item, ~BIGINT) : item));
  if (items.some(({ type }) => type & BIGINT)) throw throws();
  return costly(
    c,
    c.invoke(call.entry.fn, `[${items.map((item) => c.code(item)).join(', ')}]`),
    STRING,
    items,
  );
};

export const JSON_TEXT: Group[] = [[JSON, { parse, stringify }]];
