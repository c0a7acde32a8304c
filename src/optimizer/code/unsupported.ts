import type { Definition } from '../../closure/source/definition';
import type { Node } from '../../closure/source/syntax';

/**
 * Thrown at what the compiler leaves to the function as written. In a branch, it concerns only the
 * records that take that branch. It is not an Error, since nobody needs its stack.
 */
export class Unsupported {
  where: { readonly definition: Definition; readonly node: Node } | undefined;

  /** `reason` completes "it …". An `error` is the function's own, and `whole` spares no branch. */
  constructor(
    readonly reason: string,
    readonly kind: 'branch' | 'error' | 'whole' = 'branch',
  ) {}
}

export const throws = (): Unsupported => new Unsupported('throws', 'error');

export function fail(): never {
  throw throws();
}

/** Thrown where no record gets any further. */
export class Dropped {}
