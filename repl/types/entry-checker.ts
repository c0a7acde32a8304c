import ts from 'typescript';
import type { Entry, Problem } from '../entry/entry';
import { declaredNames } from './declared-names';
import { documentationAt } from './documentation';
import { EntryModule, withoutAliases, type Definition } from './entry-module';
import type { Project } from './project';
import type { Analysis, Documentation, TypeLocations, TypeService } from './protocol';

const PRELUDE = `export * from 'spark-ts';
export declare const sc: import('spark-ts').SparkContext;`;

const IGNORED_DIAGNOSTICS = new Set([
  // An implicit `any`: nobody annotates everything in a shell.
  7005, 7006, 7008, 7015, 7016, 7017, 7019, 7022, 7023, 7031, 7034, 7053,
  // A module without types. If it is really missing, running the entry says so.
  2307, 2882,
  // An assignment to an earlier constant, which the evaluator refuses in better words.
  2632,
]);

const WHOLE_TYPE =
  ts.TypeFormatFlags.NoTruncation |
  ts.TypeFormatFlags.UseAliasDefinedOutsideCurrentScope |
  ts.TypeFormatFlags.UseSingleQuotesForStringLiteralType;

function printType(checker: ts.TypeChecker, identifier: ts.Identifier): string | undefined {
  const symbol = checker.getSymbolAtLocation(identifier);
  if (!symbol) return undefined;
  let type = checker.getTypeOfSymbol(symbol);
  const annotated = ts.isVariableDeclaration(identifier.parent) && identifier.parent.type;
  // `const n = 15` has the type 15, but a reader wants to see number.
  if (!annotated && !type.isUnion()) type = checker.getBaseTypeOfLiteralType(type);
  return withoutAliases(checker.typeToString(type, undefined, WHOLE_TYPE))
    .replace(/; }/g, ' }')
    .replace(/import\(["'][^"']*\/(?:node_modules\/(?:@types\/)?)([^"']*)["']\)/g, "import('$1')");
}

/**
 * Checks each entry as a module of its own. Later entries import its emitted declarations rather
 * than its code, so the cost of a check does not grow with the session.
 */
export class EntryChecker implements TypeService {
  private readonly predefined = new Map<string, Definition>();
  private definitions: Map<string, Definition>;
  private checked: { entry: EntryModule; resultName: string } | undefined;

  constructor(private readonly project: Project) {
    const { program, file } = project.open(PRELUDE);
    const checker = program.getTypeChecker();
    const module = project.addModule(PRELUDE, '.d.ts');
    for (const { name } of checker.getExportsOfModule(checker.getSymbolAtLocation(file)!)) {
      this.predefined.set(name, { module, meaning: 'both' });
    }
    this.definitions = new Map(this.predefined);
  }

  check(written: Entry, resultName: string): Analysis {
    this.checked = undefined;
    const entry = new EntryModule(written, this.definitions, resultName);
    const { program, file } = this.project.open(entry.text);
    const problems: Problem[] = [];
    for (const { code, start = 0, length = 0, messageText } of program.getSemanticDiagnostics(
      file,
    )) {
      const from = entry.entryPosition(start);
      if (IGNORED_DIAGNOSTICS.has(code) || from < 0) continue;
      const text = withoutAliases(ts.flattenDiagnosticMessageText(messageText, '\n'));
      const to = entry.entryPosition(start + length);
      problems.push({ message: `TS${code}: ${text}`, start: from, length: to - from });
    }
    const types = new Map<string, string>();
    for (const { identifier, meaning } of declaredNames(file)) {
      if (meaning === 'type' || meaning === 'both') continue;
      const type = printType(program.getTypeChecker(), identifier);
      if (type !== undefined) types.set(identifier.text, type);
    }
    this.checked = { entry, resultName };
    return { problems, types };
  }

  commit(withResult: boolean): void {
    if (!this.checked) return;
    const { entry, resultName } = this.checked;
    const names = [...entry.declared].filter(([name]) => withResult || name !== resultName);
    if (names.length === 0) return;
    const { program, file } = this.project.open(entry.text);
    let declarations: string | undefined;
    program.emit(file, (_path, text) => (declarations = text), undefined, true);
    // Some types cannot be written down, such as an anonymous class with private members.
    const module =
      declarations === undefined
        ? this.project.addModule(entry.text, '.ts')
        : this.project.addModule(declarations, '.d.ts');
    for (const [name, meaning] of names) this.definitions.set(name, { module, meaning });
  }

  complete(source: string): string[] {
    const word = /[\p{ID_Continue}$]*$/u.exec(source)![0];
    const isMember = /(?<!\.\.)\.\s*$/.test(source.slice(0, source.length - word.length));
    const end = this.openAtEnd(source);
    const found = this.project.service.getCompletionsAtPosition(this.project.entryPath, end, {});
    const names = (found?.entries ?? [])
      .filter(({ kind }) => kind !== ts.ScriptElementKind.warning)
      .map(({ name }) => withoutAliases(name));
    if (!isMember && found && !found.isMemberCompletion) names.push(...this.definitions.keys());
    return names.filter((name) => name.startsWith(word));
  }

  document(expression: string): Documentation | undefined {
    return documentationAt(this.project, this.openAtEnd(expression) - 1);
  }

  locate(locations: TypeLocations): void {
    this.project.locate(locations);
  }

  reset(): void {
    this.definitions = new Map(this.predefined);
  }

  private openAtEnd(source: string): number {
    const { text } = new EntryModule({ source }, this.definitions);
    this.project.open(text);
    return text.length;
  }
}
