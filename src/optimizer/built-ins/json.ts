import { CELL_BYTES } from '../../io/scan/json-cells';
import { JsonScanner } from '../../io/scan/scan-json';
import { kernels } from '../../io/scan/text-memory';
import { Unsupported } from '../code/unsupported';
import { NUMBER, STRING, UNDEFINED } from '../code/value';
import { joined } from '../values/conversions';
import { JsonDocument } from '../values/json';
import { Slice } from '../values/slice';
import { cases } from '../values/unbuilt';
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

export const JSON_TEXT: Group[] = [[JSON, { parse, stringify: fallible(STRING | UNDEFINED) }]];
