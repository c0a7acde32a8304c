import { ownUses, type Statement } from './statements';

/** Leaves out what computes a value that nothing reads. */
export function dropUnused(
  statements: readonly Statement[],
  used = new Set<string>(),
): Statement[] {
  const kept: Statement[] = [];
  for (const statement of statements.toReversed()) {
    if ('text' in statement) {
      if (statement.is !== 'effect' && !used.has(statement.defines!)) continue;
    } else if ('test' in statement) {
      statement.no = dropUnused(statement.no, used);
      statement.yes = dropUnused(statement.yes, used);
      if (statement.yes.length + statement.no.length === 0) continue;
    } else statement.body = dropUnused(statement.body, used);
    for (const name of ownUses(statement)) used.add(name);
    kept.push(statement);
  }
  return kept.reverse();
}
