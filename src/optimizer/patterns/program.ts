// All that is derived from a pattern. Every task compiles its own loop, so it is kept.
import { Op } from '../../io/scan/kernels/pattern-codes';
import { assemble } from './assemble';
import { type Group, Steps, TooHard, UNBOUNDED } from './steps';
import { SET_BYTES, unitsIn, writeSet } from './unit-sets';

export interface Program {
  readonly image: Uint8Array;
  readonly groups: readonly Group[];
  readonly canBeEmpty: boolean;
  /** For a pattern that is a plain text. */
  readonly literal?: Uint8Array;
  /** For a pattern that is one class, alone or with `+`. */
  readonly oneClass?: { readonly image: Uint8Array; readonly isRun: boolean };
  /** Finds the units for which the shadow is not enough. */
  readonly exceptions?: RegExp;
  /** A global copy, which tells where groups lie. */
  readonly locator: RegExp;
}

const MAX_KEPT = 200;
const programs = new Map<string, Program | undefined>();

/** There is none for a pattern with a look-around, a back-reference or a repeat of nothing. */
export function programOf(pattern: RegExp): Program | undefined {
  const key = `${pattern.flags}/${pattern.source}`;
  if (!programs.has(key)) {
    if (programs.size === MAX_KEPT) programs.clear();
    programs.set(key, derive(pattern));
  }
  return programs.get(key);
}

function derive(pattern: RegExp): Program | undefined {
  let steps: Steps;
  try {
    steps = new Steps(pattern);
  } catch (error) {
    // V8 may know syntax that the parser does not.
    if (error instanceof TooHard || error instanceof SyntaxError) return undefined;
    throw error;
  }
  const { groups, canBeEmpty } = steps;
  const exceptions = [...steps.exceptions].join('');
  const flags = pattern.flags.replace('g', '');
  return {
    image: assemble(steps),
    groups,
    canBeEmpty,
    literal: exceptions ? undefined : literalOf(steps),
    oneClass: oneClassOf(steps),
    exceptions: exceptions ? new RegExp(`[${exceptions}]`) : undefined,
    locator: new RegExp(pattern.source, flags + (groups.length > 0 ? 'dg' : 'g')),
  };
}

function literalOf({ list }: Steps): Uint8Array | undefined {
  const choices = list.slice(0, -1).map((step) => (step.op === Op.Unit ? unitsIn(step.set) : []));
  return choices.every(({ length }) => length === 1) ? new Uint8Array(choices.flat()) : undefined;
}

function oneClassOf({ list: [step, next] }: Steps): Program['oneClass'] {
  const isRun = step.op === Op.Greedy && step.least === 1 && step.most === UNBOUNDED;
  if (!(isRun || step.op === Op.Unit) || next.op !== Op.Accept) return undefined;
  const image = new Uint8Array(SET_BYTES);
  writeSet(step.set, image, 0);
  return { image, isRun };
}
