import ts from 'typescript';
import { expect, test } from 'vitest';
import { builtDeclarations, userProgram } from '../types/user-program';

const program = userProgram([]);
const checker = program.getTypeChecker();
const library = checker.getSymbolAtLocation(program.getSourceFile(builtDeclarations)!)!;
const classes = checker
  .getExportsOfModule(library)
  .map((symbol) => checker.getAliasedSymbol(symbol))
  .flatMap((symbol) => symbol.declarations?.filter(ts.isClassDeclaration) ?? []);

// The language says what these do.
const protocols = ['toString', '[Symbol.dispose]'];

function publicMethods({ members }: ts.ClassDeclaration): ts.ClassElement[] {
  const hidden = ts.ModifierFlags.NonPublicAccessibilityModifier;
  return members
    .filter((member) => ts.isMethodDeclaration(member) || ts.isGetAccessor(member))
    .filter((member) => !(ts.getCombinedModifierFlags(member) & hidden))
    .filter((member) => !protocols.includes(member.name.getText()));
}

/** An overload shares the first one's comment, and an override inherits its base's. */
function isDocumented(member: ts.ClassElement): boolean {
  const symbol = checker.getSymbolAtLocation(member.name!)!;
  const hasExample = symbol.getJsDocTags(checker).some(({ name }) => name === 'example');
  return hasExample && symbol.getDocumentationComment(checker).length > 0;
}

test('every public method has a doc comment with an example', () => {
  const methods = classes.flatMap((declaration) =>
    publicMethods(declaration).map((member) => ({
      name: `${declaration.name?.text}.${member.name?.getText()}`,
      member,
    })),
  );
  expect(methods.map(({ name }) => name)).toContain('RDD.map');
  expect(methods.filter(({ member }) => !isDocumented(member)).map(({ name }) => name)).toEqual([]);
});
