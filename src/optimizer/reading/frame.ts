import type { Definition, Variable } from '../../closure/source/definition';
import type { Node, NodeOf } from '../../closure/source/syntax';
import { Unsupported } from '../code/unsupported';
import { Cell, FOREIGN, Known, NOTHING, type Value } from '../code/value';
import type { Compiler } from '../values/compiler';
import { Unbuilt } from '../values/unbuilt';

export type Exit = '' | 'return' | 'break' | 'continue';

export const RUNNING = new Known<Exit>('');

/** One call of a function. */
export interface Activation {
  readonly definition: Definition;
  readonly self: Value;
  /** A `Known<Exit>`: how the statements that are running are being left. */
  readonly exit: Cell;
  readonly result: Cell;
  /** In a derived class's constructor. */
  readonly callSuper?: (args: readonly Value[]) => void;
}

export function activationOf(
  definition: Definition,
  self: Value,
  callSuper?: Activation['callSuper'],
): Activation {
  return { definition, self, exit: new Cell(RUNNING), result: new Cell(NOTHING), callSuper };
}

/** The variables that a function, a block or one turn of a loop declares. */
export class Frame {
  private readonly cells = new Map<Variable, Cell>();

  constructor(
    readonly c: Compiler,
    readonly call: Activation,
    private readonly outer?: Frame,
    node?: Node,
  ) {
    for (const variable of node ? call.definition.variablesOf(node) : []) {
      const [declared] = variable.defs;
      if (!declared) continue;
      const isHoisted = declared.type === 'Variable' && declared.parent.kind === 'var';
      const cell = new Cell(isHoisted ? NOTHING : undefined);
      this.cells.set(variable, cell);
      const fn = variable.defs.findLast(({ type }) => type === 'FunctionName')?.node as
        NodeOf<'FunctionDeclaration'> | undefined;
      // Sloppy code gives a function in a block a second variable.
      if (fn && node !== call.definition.node)
        throw new Unsupported('declares a function in a block');
      if (variable.defs.length > 1 && (fn || declared.type === 'Parameter'))
        throw new Unsupported('declares a name twice');
      if (fn) c.write(cell, new Lambda(call.definition.inner(fn), this));
    }
  }

  inner(node: Node): Frame {
    return new Frame(this.c, this.call, this, node);
  }

  /** For a loop's next turn, whose variables start as this one's ended. */
  renewed(node: Node): Frame {
    const next = this.outer!.inner(node);
    for (const [variable, cell] of this.cells)
      this.c.write(next.cells.get(variable)!, this.c.read(cell));
    return next;
  }

  cellOf(variable: Variable): Cell {
    const cell = this.cells.get(variable) ?? this.outer?.cellOf(variable);
    if (!cell) throw new Unsupported(`uses ${variable.name}`);
    return cell;
  }

  /** Runs the compilation of a node, and says where it was if that is not supported. */
  at<T>(node: Node, work: () => T): T {
    const { c } = this;
    const outer = c.where;
    c.where = { definition: this.call.definition, node };
    try {
      return work();
    } catch (end) {
      if (end instanceof Unsupported) end.where ??= c.where;
      throw end;
    } finally {
      c.where = outer;
    }
  }
}

/** A function that is made while a record is handled. */
export class Lambda extends Unbuilt {
  readonly type = FOREIGN;
  readonly prototype = undefined;

  constructor(
    readonly definition: Definition,
    readonly around?: Frame,
  ) {
    super();
  }

  build(): never {
    throw new Unsupported('hands on a function');
  }
}
