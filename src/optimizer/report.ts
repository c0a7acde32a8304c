// What the optimizer did with a loop, as plain data for `explain` and the UI.

export interface LoopReport {
  /** Such as `amount` and `user.id`. Unset if whole records are read, or if they have no fields. */
  readonly columns?: readonly string[];
  /** Why no compiled loop ran, if none did. */
  readonly skipped?: string;
  readonly parts: readonly PartReport[];
}

export interface PartReport {
  /** Such as `map at app.ts:12`. */
  readonly site: string;
  readonly isCompiled: boolean;
  /** Why it is called as written; or, if it is compiled, which records still go that way. */
  readonly obstacles: readonly Obstacle[];
}

export interface Obstacle {
  /** It completes "it …". */
  readonly reason: string;
  readonly code?: string;
  /** In revived code, as a stack would give it. Only the driver can tell its line. */
  readonly position?: readonly [url: string, line: number, column: number];
}

export function verdictOf(part: { isCompiled: boolean; obstacles: readonly unknown[] }): string {
  if (!part.isCompiled) return 'called as written';
  return part.obstacles.length > 0 ? 'compiled, but for some records' : 'compiled';
}
