import { readFileSync } from 'node:fs';
import ts from 'typescript';
import { builtDeclarations } from '../types/user-program';

const parse = (code: string) => ts.createSourceFile('a.ts', code, ts.ScriptTarget.Latest, true);

const libraryExports = parse(readFileSync(builtDeclarations, 'utf8'))
  .statements.filter(ts.isExportDeclaration)
  .flatMap(({ exportClause, isTypeOnly }) =>
    (exportClause as ts.NamedExports).elements.map((element) => ({
      name: element.name.text,
      prefix: isTypeOnly || element.isTypeOnly ? 'type ' : '',
    })),
  );

/**
 * A module that exports a snippet as a function, for run-snippets.ts. The library's exports and
 * `sc` are in scope, and each statement with a trailing `// => value` is checked.
 */
export function snippetModule(code: string): string {
  const source = parse(code);
  const imports = source.statements.filter(ts.isImportDeclaration).map((node) => node.getText());
  const imported = new Set(imports.join().match(/\w+/g));
  const implied = libraryExports.filter(({ name }) => !imported.has(name));
  const body = source.statements
    .filter((statement) => !ts.isImportDeclaration(statement))
    .map((statement) => withChecks(statement).replace(/^export /, ''));
  const ownsContext =
    /\b(const|let|using) sc\b/.test(code) ||
    (/new SparkContext\b/.test(code) && !/\bsc\./.test(code));
  return [
    `import { ${implied.map(({ prefix, name }) => prefix + name).join(', ')} } from 'spark-ts';`,
    ...imports,
    `export const ownsContext = ${ownsContext};`,
    `export const claims = ${code.match(/\/\/ =>/g)?.length ?? 0};`,
    'type Check = (line: number, actual: unknown, expected: unknown) => void;',
    'export async function run(sc: SparkContext, $check: Check) {{',
    ...body,
    '}}',
  ].join('\n');
}

/** A node's text, with its statements that claim a value turned into checks. */
function withChecks(node: ts.Node): string {
  const source = node.getSourceFile();
  let text = '';
  let copied = node.getStart();
  node.forEachChild((child) => {
    if (child.getStart() < copied) return;
    text += source.text.slice(copied, child.getStart()) + withChecks(child);
    copied = child.end;
  });
  text += source.text.slice(copied, node.end);

  const expected = /^\s*\/\/ => (.*)/.exec(source.text.slice(node.end))?.[1];
  if (expected === undefined) return text;
  const { line } = source.getLineAndCharacterOfPosition(node.end);
  const check = (actual: string) => `$check(${line}, ${actual}, ${expected}\n);`;
  if (ts.isExpressionStatement(node)) return check(text.replace(/;$/, ''));
  if (!ts.isVariableStatement(node)) return text;
  return `${text}\n${check(node.declarationList.declarations[0].name.getText())}`;
}
