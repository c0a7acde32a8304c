import type { Node, NodeOf } from '../../closure/source/syntax';
import { throws, Unsupported } from '../code/unsupported';
import { type Built, Cell, FALSE, Known, NOTHING, TRUE, type Value } from '../code/value';
import { MAX_TURNS } from '../values/arrays';
import { compare } from '../values/comparisons';
import { eachItem } from '../values/iteration';
import { repeat } from '../values/repeat';
import { collapse, opened, truthOf } from '../values/unbuilt';
import { binderOf, evaluate } from './expressions';
import { type Exit, type Frame, RUNNING } from './frame';
import { destructure } from './patterns';

const done = (work: () => void) => (): Value => (work(), NOTHING);

function isRunning({ c, call }: Frame): Built {
  return collapse(
    c,
    c.each(c.read(call.exit), (exit) => new Known((exit as Known).value === '')),
  );
}

/** Runs `work` for the records that have not left the statements around it. */
function ifRunning(frame: Frame, work: () => void): void {
  const { c, call } = frame;
  const resume = (): void => {
    c.write(call.exit, RUNNING);
    work();
  };
  c.branch(isRunning(frame), done(resume), () => NOTHING);
}

/** Those that left by `exit` go on from here. */
function land({ c, call }: Frame, exit: Exit): void {
  c.write(
    call.exit,
    c.each(c.read(call.exit), (each) => ((each as Known).value === exit ? RUNNING : each)),
  );
}

export function executeAll(frame: Frame, statements: readonly Node[]): void {
  for (const [at, statement] of statements.entries()) {
    execute(frame, statement);
    if ((frame.c.read(frame.call.exit) as Known).value === '') continue;
    if (at + 1 < statements.length)
      ifRunning(frame, () => executeAll(frame, statements.slice(at + 1)));
    return;
  }
}

function execute(frame: Frame, node: Node): void {
  const { c, call } = frame;
  const leave = (exit: Exit): void => c.write(call.exit, new Known(exit));
  frame.at(node, () => {
    c.spend();
    switch (node.type) {
      case 'EmptyStatement':
      case 'FunctionDeclaration':
        return;
      case 'ExpressionStatement':
        return void evaluate(frame, node.expression);
      case 'VariableDeclaration':
        if (node.kind.endsWith('using')) throw new Unsupported('has a using declaration');
        for (const { id, init } of node.declarations) {
          if (init || node.kind !== 'var')
            destructure(frame, id, init ? evaluate(frame, init) : NOTHING, binderOf(frame, true));
        }
        return;
      case 'BlockStatement':
        return executeAll(frame.inner(node), node.body);
      case 'ReturnStatement':
        c.write(call.result, node.argument ? evaluate(frame, node.argument) : NOTHING);
        return leave('return');
      case 'BreakStatement':
      case 'ContinueStatement':
        return leave(node.type === 'BreakStatement' ? 'break' : 'continue');
      case 'IfStatement': {
        const arm = (statement?: Node | null) => done(() => statement && execute(frame, statement));
        return void c.branch(
          truthOf(c, evaluate(frame, node.test)),
          arm(node.consequent),
          arm(node.alternate),
        );
      }
      case 'ThrowStatement':
        throw throws();
      case 'TryStatement':
        if (node.finalizer) throw new Unsupported('has a finally block');
        // A record that throws goes the slow way, where the catch block is.
        return execute(frame, node.block);
      case 'SwitchStatement':
        chooseCase(frame.inner(node), node, evaluate(frame, node.discriminant), 0);
        return land(frame, 'break');
      case 'ForStatement':
      case 'WhileStatement': {
        const first = frame.inner(node);
        const { init } = node as NodeOf<'ForStatement'>;
        if (init) (init.type === 'VariableDeclaration' ? execute : evaluate)(first, init);
        turn(first.renewed(node), node, 0);
        return land(frame, 'break');
      }
      case 'DoWhileStatement':
        leavingLoop(
          frame,
          (run) => void repeat(c, () => run(frame, node.body, () => testOf(frame, node))),
        );
        return;
      case 'ForOfStatement':
        opened(c, evaluate(frame, node.right), (array) =>
          done(() => turnOver(frame, node, array))(),
        );
        return land(frame, 'break');
      default:
        throw new Unsupported('has a kind of statement that the optimizer does not know');
    }
  });
}

function chooseCase(
  frame: Frame,
  node: NodeOf<'SwitchStatement'>,
  subject: Value,
  at: number,
): void {
  const { cases } = node;
  const runFrom = (first: number): void =>
    executeAll(frame, first < 0 ? [] : cases.slice(first).flatMap(({ consequent }) => consequent));
  if (at === cases.length) return runFrom(cases.findIndex(({ test }) => !test));
  const { test } = cases[at];
  const matches = test ? compare(frame.c, '===', subject, evaluate(frame, test)) : new Known(false);
  frame.c.branch(
    matches,
    done(() => runFrom(at)),
    done(() => chooseCase(frame, node, subject, at + 1)),
  );
}

type Loop = NodeOf<'ForStatement' | 'WhileStatement'>;

const testOf = (frame: Frame, { test }: Pick<Loop, 'test'>): Built =>
  test ? truthOf(frame.c, evaluate(frame, test)) : TRUE;

/** A loop is written out turn by turn, for as long as every record is known to take the next. */
function turn(frame: Frame, node: Loop, count: number): void {
  const { c } = frame;
  const goesOn = testOf(frame, node);
  const advance = (next: Frame): void =>
    void (node.type === 'ForStatement' && node.update && evaluate(next, node.update));
  if (
    !(goesOn instanceof Known) ||
    count >= MAX_TURNS ||
    !node.test ||
    node.test.type === 'Literal'
  ) {
    const again = (): Built => (advance(frame), testOf(frame, node));
    const loop = (): void =>
      leavingLoop(frame, (run) => void repeat(c, () => run(frame, node.body, again)));
    return void c.branch(goesOn, done(loop), () => NOTHING);
  }
  if (!goesOn.value) return;
  execute(frame, node.body);
  land(frame, 'continue');
  ifRunning(frame, () => {
    const next = frame.renewed(node);
    advance(next);
    turn(next, node, count + 1);
  });
}

type RunBody = (inner: Frame, body: Node, again: () => Built) => Built;

/** A loop's turns carry only values, so whether one has returned is kept as a flag. */
function leavingLoop(frame: Frame, loop: (run: RunBody) => void): void {
  const { c, call } = frame;
  const hasReturned = new Cell(FALSE);
  c.write(call.exit, RUNNING);
  loop((inner, body, again) => {
    execute(inner, body);
    land(frame, 'continue');
    const goesOn = isRunning(frame);
    const returns = c.each(c.read(call.exit), (exit) =>
      (exit as Known).value === 'return' ? TRUE : FALSE,
    );
    c.write(hasReturned, returns);
    c.write(call.exit, RUNNING);
    return collapse(
      c,
      c.branch(goesOn, again, () => FALSE),
    );
  });
  c.write(
    call.exit,
    c.branch(
      truthOf(c, c.read(hasReturned)),
      () => new Known('return'),
      () => RUNNING,
    ),
  );
}

function turnOver(frame: Frame, node: NodeOf<'ForOfStatement'>, array: Value): void {
  const { left, body } = node;
  const declares = left.type === 'VariableDeclaration';
  leavingLoop(frame, (run) =>
    eachItem(frame.c, array, (item) => {
      const inner = frame.inner(node);
      destructure(
        inner,
        declares ? left.declarations[0].id : left,
        item,
        binderOf(inner, declares),
      );
      return run(inner, body, () => TRUE);
    }),
  );
}
