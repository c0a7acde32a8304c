import type { Demand, JsonPath, Shape } from '../../io/scan/scan';
import { AsWritten, builtInput } from '../as-written';
import { dropUnused } from '../code/drop-unused';
import { postpone } from '../code/postpone';
import { print } from '../code/statements';
import { Unsupported } from '../code/unsupported';
import { loopText } from '../loop';
import { Interpreter } from '../reading/calls';
import type { Compiler, Surroundings } from '../values/compiler';
import { fault } from './fault';
import { scannedRow } from './inputs';
import { type Stage, StageWriter } from './stage-writer';

/** A reader's unbuilt rows, or built records in arrays or in two columns. */
export type Input = Shape | 'records' | 'pairs';

export interface Request extends Stage {
  readonly surroundings: Surroundings;
  /** What the reader is asked for. */
  readonly demand: Demand;
}

/** How much is tried: functions with branches that are left as written, only whole ones, or none. */
export type Ambition = 'branches' | 'functions' | 'none';

export interface CompiledStage {
  readonly text: string;
  readonly constants: readonly unknown[];
  readonly assumptions: Compiler['assumptions'];
  readonly paths: readonly JsonPath[];
  /** The loop adds the records that went the slow way. */
  readonly tally: { misses: number };
  /** By step: what was left out of those that are compiled, and why the others are not. */
  readonly compiled: ReadonlyMap<number, readonly Unsupported[]>;
  readonly asWritten: ReadonlyMap<number, Unsupported>;
}

const GAVE_UP = new Unsupported('met too many records that its compiled form does not cover');

/** Each attempt that fails leaves one more function as written. */
export function compileStage(
  request: Request,
  input: Input,
  ambition: Ambition,
): CompiledStage | Unsupported {
  const { steps, sink, surroundings, demand } = request;
  const asWritten = new Map<number, Unsupported>();
  if (ambition === 'none')
    for (let index = 0; index <= steps.length; index++) asWritten.set(index, GAVE_UP);
  for (;;) {
    const c = new Interpreter(surroundings, ambition === 'branches');
    const writer = new StageWriter(c, request, asWritten);
    let paths: readonly JsonPath[] = [];
    try {
      if (typeof input === 'string') writer.writeBuilt(input === 'pairs');
      else {
        writer.writeScanned(() => {
          const row = scannedRow(c, input, demand);
          paths = row.paths ?? paths;
          return row.value;
        });
      }
      const scratch = c.usesScratch ? c.scratch() : undefined;
      scratch?.reset();
      if (!c.finishers.every((finish) => finish())) throw new Unsupported('needs too much memory');
      scratch?.keep();
      const tally = { misses: 0 };
      const body =
        (c.copiesText ? `${c.constant(scratch)}.clear();\n` : '') +
        print(postpone(dropUnused(c.block)), (name) => c.blankOf(name));
      const after = `${c.constant(tally)}.misses += misses;`;
      const before = [
        ...c.constants.map((_, index) => `const c${index} = constants[${index}];`),
        ...c.prologue.map((expression, index) => `const p${index} = ${expression};`),
        builtInput(input === 'pairs').before,
        'let misses = 0;',
      ];
      const text = loopText(
        steps,
        new AsWritten(builtInput(input === 'pairs').current, steps, 0, sink).sink,
        before.join('\n'),
        body,
        after,
      );
      return {
        text,
        constants: c.constants,
        assumptions: c.assumptions,
        paths,
        tally,
        compiled: writer.compiled,
        asWritten,
      };
    } catch (end) {
      if (!(end instanceof Unsupported)) return fault(end);
      if (writer.culprit === undefined) return end;
      asWritten.set(writer.culprit, end);
    }
  }
}
