import { isBuiltin } from 'node:module';
import { dirname } from 'node:path';
import ts from 'typescript';
import type { Entry } from '../entry/entry';
import { declaredNames, type DeclaredName, type Meaning } from './declared-names';

/** Where the newest definition of a name is. */
export interface Definition {
  module: string;
  meaning: Meaning;
}

interface Insertion {
  at: number;
  text: string;
}

const EARLIER = '$earlier';

function isReference(node: ts.Identifier): boolean {
  const parent = node.parent as ts.Node & { name?: ts.Node; propertyName?: ts.Node };
  if (ts.isShorthandPropertyAssignment(parent)) return true;
  return parent.name !== node && parent.propertyName !== node;
}

/** `const User = …` and `type User = …` stand side by side; anything else replaces. */
function coexist(a: Meaning, b: Meaning): boolean {
  return a !== 'both' && b !== 'both' && (a === 'type') !== (b === 'type');
}

/**
 * An entry as a module: it imports the earlier names that it mentions, and exports its own. The
 * entry's text is only ever added to, so positions map both ways.
 */
export class EntryModule {
  readonly text: string;
  readonly declared = new Map<string, Meaning>();
  private readonly insertions: Insertion[] = [];
  private readonly header: string[] = [];

  /** Without a `resultName` nothing is exported. */
  constructor(
    private readonly entry: Entry,
    private readonly earlier: ReadonlyMap<string, Definition>,
    resultName?: string,
  ) {
    const { source } = entry;
    const file = ts.createSourceFile('entry.ts', source, ts.ScriptTarget.Latest, true);
    const names = declaredNames(file);
    for (const { identifier, meaning } of names) {
      const other = this.declared.get(identifier.text);
      this.declared.set(identifier.text, other && other !== meaning ? 'both' : meaning);
    }
    for (const name of new Set(this.scan(file, names))) this.importEarlier(name);
    if (resultName !== undefined) this.addExports(file, names, resultName);
    this.insertions.unshift({ at: 0, text: `${this.header.join('')}\n` });
    this.insertions.sort((a, b) => a.at - b.at);
    this.text = this.insertions.reduceRight(
      (text, { at, text: added }) => text.slice(0, at) + added + text.slice(at),
      source,
    );
  }

  /** Where a position of the module's text lies in the entry; negative in the added imports. */
  entryPosition(position: number): number {
    if (position < this.insertions[0].text.length) return -1;
    for (const { at, text } of this.insertions) {
      if (position > at) position = Math.max(at, position - text.length);
    }
    return position;
  }

  /** Returns every identifier, and adds the text that makes some of them mean what they will. */
  private scan(file: ts.SourceFile, names: DeclaredName[]): string[] {
    const identifiers: string[] = [];
    const replacedAt = new Map(
      names
        .filter(({ identifier }) => this.earlier.has(identifier.text))
        .filter(({ node }) => ts.isVariableDeclaration(node))
        .map(({ identifier, node }) => [identifier.text, node.end]),
    );
    const visit = (node: ts.Node, deferred: boolean): void => {
      if (ts.isIdentifier(node)) {
        identifiers.push(node.text);
        // In `const rdd = rdd.map(f)` the second `rdd` is the earlier one.
        if (!deferred && node.end <= (replacedAt.get(node.text) ?? -1) && isReference(node)) {
          const key = ts.isShorthandPropertyAssignment(node.parent) ? `: ${node.text}` : '';
          this.insertions.push({ at: node.end, text: key + EARLIER });
        }
      } else if (ts.isCallExpression(node) && node.expression.getText() === 'require') {
        this.typeRequire(node);
      } else if (ts.isImportDeclaration(node)) {
        this.importBesideFile(node.moduleSpecifier);
      }
      const later = deferred || ts.isFunctionLike(node) || ts.isTypeNode(node);
      ts.forEachChild(node, (child) => visit(child, later));
    };
    visit(file, false);
    return identifiers;
  }

  private importBesideFile(specifier: ts.Expression): void {
    const { origin } = this.entry;
    if (!origin || !/^.\./.test(specifier.getText())) return;
    const folder = dirname(origin.file).replace(/['"\\]/g, '\\$&');
    this.insertions.push({ at: specifier.getStart() + 1, text: `${folder}/` });
  }

  private typeRequire({ arguments: [name], parent, end }: ts.CallExpression): void {
    if (!name || !ts.isStringLiteral(name) || !isBuiltin(name.text)) return;
    if (!ts.isVariableDeclaration(parent)) return;
    this.insertions.push({ at: end, text: ` as typeof import(${JSON.stringify(name.text)})` });
  }

  private importEarlier(name: string): void {
    const definition = this.earlier.get(name);
    if (!definition) return;
    const from = ` from '${definition.module}';`;
    const own = this.declared.get(name);
    if (own !== undefined || definition.meaning === 'variable') {
      this.header.push(`import { ${name} as ${name}${EARLIER} }${from}`);
    }
    if (own === undefined && definition.meaning === 'variable') {
      // An import could not be assigned to.
      this.header.push(`declare let ${name}: typeof ${name}${EARLIER};`);
    } else if (own === undefined || coexist(own, definition.meaning)) {
      this.header.push(`import { ${name} }${from}`);
      if (own !== undefined) this.declared.set(name, 'both');
    }
  }

  private addExports(file: ts.SourceFile, names: DeclaredName[], resultName: string): void {
    const last = file.statements.filter((statement) => !ts.isEmptyStatement(statement)).at(-1);
    if (last && ts.isExpressionStatement(last)) {
      this.insertions.push({ at: last.getStart(), text: `;const ${resultName} = (` });
      this.insertions.push({ at: last.expression.end, text: ')' });
      this.declared.set(resultName, 'constant');
    }
    const exports = new Set(this.declared.keys());
    for (const { identifier, node } of names) {
      const flags = ts.getCombinedModifierFlags(node as ts.Declaration);
      if (flags & ts.ModifierFlags.Export && !(flags & ts.ModifierFlags.Default)) {
        exports.delete(identifier.text);
      }
    }
    this.insertions.push({
      at: this.entry.source.length,
      text: `\nexport { ${[...exports].join()} };`,
    });
  }
}

/** Hides the names that `EntryModule` made up. */
export function withoutAliases(text: string): string {
  return text.replaceAll(EARLIER, '').replace(/import\("[^"]*spark-shell-entry[^"]*"\)\./g, '');
}
