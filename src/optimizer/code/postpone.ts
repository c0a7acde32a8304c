// Moves each pure statement down to where it is needed, so a record that a filter drops never pays
// for it, and nor does a branch that has no use for it.
import { childrenOf, ownUses, type Statement } from './statements';

interface Summary {
  readonly defines: Set<string>;
  /** Once for each use. */
  readonly uses: string[];
  readonly isPure: boolean;
}

export function postpone(statements: readonly Statement[]): Statement[] {
  const everywhere = tally(summarise(statements).uses);

  /** Whether every use of what the statement defines is among `uses`, or is its own. */
  function isOnlyFor({ defines, uses: own }: Summary, uses: readonly string[]): boolean {
    const counts = tally([...own, ...uses]);
    return [...defines].every((name) => counts.get(name) === everywhere.get(name));
  }

  function reorder(block: readonly Statement[]): Statement[] {
    const placed: Statement[] = [];
    let waiting: [Statement, Summary][] = [];

    /** Takes the waiting statements that these uses need, directly or through one another. */
    function take(uses: string[], exclusively: boolean): Statement[] {
      const taken: Statement[] = [];
      for (const [statement, summary] of waiting.toReversed()) {
        if (!uses.some((name) => summary.defines.has(name))) continue;
        if (exclusively && !isOnlyFor(summary, uses)) continue;
        taken.unshift(statement);
        uses.push(...summary.uses);
      }
      waiting = waiting.filter(([statement]) => !taken.includes(statement));
      return taken;
    }

    for (const statement of block) {
      if ('test' in statement) {
        statement.yes = reorder([...take(summarise(statement.yes).uses, true), ...statement.yes]);
        statement.no = reorder([...take(summarise(statement.no).uses, true), ...statement.no]);
      } else if ('head' in statement) statement.body = reorder(statement.body);
      const summary = summarise([statement]);
      if (summary.isPure) waiting.push([statement, summary]);
      else placed.push(...take(summary.uses, false), statement);
    }
    return [...placed, ...waiting.map(([statement]) => statement)];
  }

  return reorder(statements);
}

function summarise(statements: readonly Statement[]): Summary {
  const summary = { defines: new Set<string>(), uses: [] as string[], isPure: true };
  function add(statement: Statement): void {
    summary.uses.push(...ownUses(statement));
    if ('text' in statement && statement.defines) summary.defines.add(statement.defines);
    if ('head' in statement || ('text' in statement && statement.is !== 'pure'))
      summary.isPure = false;
    childrenOf(statement).forEach(add);
  }
  statements.forEach(add);
  return summary;
}

function tally(names: readonly string[]): Map<string, number> {
  const counts = new Map<string, number>();
  for (const name of names) counts.set(name, (counts.get(name) ?? 0) + 1);
  return counts;
}
