import ts from 'typescript';

/** `both` stands for a value and a type at once: a class, an enum, a namespace or an import. */
export type Meaning = 'constant' | 'variable' | 'type' | 'both';

export interface DeclaredName {
  identifier: ts.Identifier;
  meaning: Meaning;
  /** The whole declaration, with its initialiser. */
  node: ts.Node;
}

function boundBy(name: ts.BindingName): ts.Identifier[] {
  if (ts.isIdentifier(name)) return [name];
  return name.elements.flatMap((element) =>
    ts.isBindingElement(element) ? boundBy(element.name) : [],
  );
}

function importedBy({ name, namedBindings }: ts.ImportClause): ts.Identifier[] {
  const names = name ? [name] : [];
  if (!namedBindings) return names;
  if (ts.isNamespaceImport(namedBindings)) return [...names, namedBindings.name];
  return [...names, ...namedBindings.elements.map((element) => element.name)];
}

function meaningOf(node: ts.Node): Meaning | undefined {
  if (ts.isFunctionDeclaration(node)) return 'variable';
  if (ts.isInterfaceDeclaration(node) || ts.isTypeAliasDeclaration(node)) return 'type';
  const both =
    ts.isClassDeclaration(node) ||
    ts.isEnumDeclaration(node) ||
    ts.isModuleDeclaration(node) ||
    ts.isImportEqualsDeclaration(node);
  return both ? 'both' : undefined;
}

/** The names that a file declares at its top level, with the `var`s of its blocks and loops. */
export function declaredNames(file: ts.SourceFile): DeclaredName[] {
  const found: DeclaredName[] = [];
  const add = (identifiers: ts.Identifier[], meaning: Meaning, node: ts.Node): void => {
    for (const identifier of identifiers) found.push({ identifier, meaning, node });
  };
  const visit = (node: ts.Node): void => {
    const meaning = meaningOf(node);
    if (meaning) {
      const name = ts.getNameOfDeclaration(node as ts.Declaration);
      const isGlobal = node.flags & ts.NodeFlags.GlobalAugmentation;
      if (node.parent !== file || isGlobal) return;
      if (name && ts.isIdentifier(name)) add([name], meaning, node);
    } else if (ts.isImportClause(node)) {
      add(importedBy(node), 'both', node);
    } else if (ts.isVariableDeclarationList(node)) {
      const topLevel = ts.isVariableStatement(node.parent) && node.parent.parent === file;
      if (!topLevel && node.flags & ts.NodeFlags.BlockScoped) return;
      const kind = node.flags & ts.NodeFlags.Const ? 'constant' : 'variable';
      for (const declaration of node.declarations)
        add(boundBy(declaration.name), kind, declaration);
    } else if (!ts.isExpression(node)) {
      ts.forEachChild(node, visit);
    }
  };
  file.statements.forEach(visit);
  return found;
}
