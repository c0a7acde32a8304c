import ts from 'typescript';
import { withoutAliases } from './entry-module';
import type { Project } from './project';
import type { Documentation } from './protocol';

/** The signature and the doc comment of the name at a position in the entry in hand. */
export function documentationAt(project: Project, position: number): Documentation | undefined {
  const info = project.service.getQuickInfoAtPosition(project.entryPath, position);
  const parts = info?.displayParts ?? [];
  const summary = ts.displayPartsToString(parts);
  if (!info || summary === 'any') return undefined;
  const nameAt = parts.findIndex(({ kind }) => kind === 'methodName' || kind === 'functionName');
  const name = ts.displayPartsToString(parts.slice(0, nameAt + 1));
  const overloads = name ? callSignaturesAt(project, position) : [];
  const signatures = overloads.length > 1 ? overloads.map((text) => name + text) : [summary];
  return {
    signature: withoutAliases(signatures.join('\n'))
      .replace(/^\((alias|method|property)\) /gm, '')
      .replace(/\n(import|export) .*$/, ''),
    text: ts.displayPartsToString(info.documentation),
    tags: (info.tags ?? []).map(({ name, text }) => ({
      name,
      text: ts.displayPartsToString(text),
    })),
  };
}

/** Shortest first. Special cases have to be declared first, but a reader wants the usual one. */
function callSignaturesAt({ service, entryPath }: Project, position: number): string[] {
  const program = service.getProgram()!;
  const checker = program.getTypeChecker();
  const innermost = (node: ts.Node): ts.Node | undefined =>
    node.pos <= position && position < node.end
      ? (ts.forEachChild(node, innermost) ?? node)
      : undefined;
  const flags =
    ts.TypeFormatFlags.NoTruncation | ts.TypeFormatFlags.UseAliasDefinedOutsideCurrentScope;
  const name = innermost(program.getSourceFile(entryPath)!)!;
  return checker
    .getTypeAtLocation(name)
    .getCallSignatures()
    .map((signature) => checker.signatureToString(signature, name, flags))
    .sort((a, b) => a.length - b.length);
}
