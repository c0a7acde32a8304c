// The compiled loop before it is text. Its variables are `v0`, `v1`…, each given one value a record.

export type Statement = Line | If | Block;

export interface Line {
  readonly text: string;
  readonly defines?: string;
  /** A `pure` line may be moved or left out, and a `load`, whose value may change, left out. */
  readonly is: 'pure' | 'load' | 'effect';
}

export interface If {
  readonly test: string;
  yes: Statement[];
  no: Statement[];
}

/** A loop, or a block with a label. */
export interface Block {
  readonly head: string;
  body: Statement[];
}

export function childrenOf(statement: Statement): Statement[] {
  if ('text' in statement) return [];
  return 'test' in statement ? [...statement.yes, ...statement.no] : statement.body;
}

export function linesIn(statement: Statement): Line[] {
  return 'text' in statement ? [statement] : childrenOf(statement).flatMap(linesIn);
}

/** The variables that its own text reads. */
export function ownUses(statement: Statement): string[] {
  const text =
    'text' in statement ? statement.text : 'test' in statement ? statement.test : statement.head;
  const names = text.match(/\bv\d+\b/g) ?? [];
  return 'text' in statement ? names.filter((name) => name !== statement.defines) : names;
}

const isLoop = (statement: Statement): boolean =>
  'head' in statement && statement.head.startsWith('for');

/**
 * The text of a loop's body. `blankOf` gives a variable's first value, which is of its type so that
 * V8 need not box a number that only one branch sets.
 */
export function print(body: readonly Statement[], blankOf: (variable: string) => string): string {
  const declared = new Set<string>();
  const printAll = (statements: readonly Statement[]): string =>
    statements.map(printOne).join('\n');
  function printOne(statement: Statement): string {
    if ('text' in statement) {
      if (statement.defines) declared.add(statement.defines);
      return statement.text;
    }
    if ('head' in statement) {
      const inner = isLoop(statement) ? print(statement.body, blankOf) : printAll(statement.body);
      return `${statement.head} {\n${inner}\n}`;
    }
    const { test, yes, no } = statement;
    if (yes.length === 0) return `if (!(${test})) {\n${printAll(no)}\n}`;
    return `if (${test}) {\n${printAll(yes)}\n}${no.length > 0 ? ` else {\n${printAll(no)}\n}` : ''}`;
  }
  const text = printAll(body);
  const declarations = [...declared].map((name) => `${name} = ${blankOf(name)}`);
  return declared.size > 0 ? `let ${declarations.join(', ')};\n${text}` : text;
}
