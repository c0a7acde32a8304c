// The form of a matching program, for the kernel that runs it and the TypeScript that writes it.
// It is rows of words: a header, and then steps. A set or a step is named by its distance in bytes
// from the program's start.

export const ROW_BYTES = 24;

export const enum Op {
  /** length, mask, value: up to four units, which give the value once they are masked. */
  Text,
  /** set */
  Unit,
  /** set, least, most: a repeat that could gain nothing by giving units back. */
  Run,
  /** set, least, most, the set that can come next */
  Greedy,
  /** set, least, most, the part of the set that cannot come next */
  Lazy,
  /** The step to try first, and the one to try if that fails. */
  Fork,
  /** step */
  Jump,
  /** slot: notes the position, in a slot that every match passes just once. */
  Mark,
  /** slot, and 1 to note the position or 0 to clear it. Backtracking undoes it. */
  Note,
  /** set: holds at the start, and after a unit of the set. */
  Start,
  /** set: holds at the end, and before a unit of the set. */
  End,
  /** set, and 1 if it holds at the edge of a run of the set or 0 if it holds elsewhere. */
  Edge,
  Accept,
}

export const enum Outcome {
  Failed,
  Matched,
  /** It would take more than linear time, or too many choices are open. */
  GaveUp,
}
