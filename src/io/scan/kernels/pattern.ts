// AssemblyScript: runs a matching program. It tries things in the order that the language lays down.
import { Op, Outcome, ROW_BYTES } from './pattern-codes';
import { has, members, span } from './unit-sets';

/** An open choice is its step, a position, and how far that position may move. */
const CHOICE_BYTES = 12;
const CHOICES = memory.data(512 * CHOICE_BYTES, 4);
const CHOICES_END = CHOICES + 512 * CHOICE_BYTES;
const WORK_PER_UNIT = 32;

@inline
function word(row: usize, index: usize): usize {
  return load<usize>(row + 4 * index);
}

@inline
function open(top: usize, step: usize, at: usize, limit: usize): usize {
  store<usize>(top, step);
  store<usize>(top, at, 4);
  store<usize>(top, limit, 8);
  return top + CHOICE_BYTES;
}

/** Where the next two units could begin a match. The last unit and the end always could. */
@inline
function candidate(from: usize, end: usize, first: usize, second: usize): usize {
  for (let at = from; at + 1 < end; at += 16) {
    const found = members(first, at) & members(second, at + 1);
    if (found) return min(at + ctz(found), end - 1);
  }
  return max(from, end - 1);
}

/**
 * Seeks the first match from `from` on, and leaves in `slots` the start and end of it and of each
 * group, or zeros. The header has: the sets of a match's first and second units, whether it is
 * anchored, the set of an open repeat that it begins with, and how many slots must be cleared.
 */
export function matchPattern(
  program: usize,
  slots: usize,
  start: usize,
  end: usize,
  from: usize,
): Outcome {
  const isAnchored = word(program, 2) != 0;
  for (let slot: usize = 0; slot < word(program, 4); slot++) store<usize>(slots + 4 * slot, 0);
  let work = WORK_PER_UNIT * ((end - from) as i64) + 256;
  while (from <= end) {
    if (!isAnchored)
      from = candidate(from, end, program + word(program, 0), program + word(program, 1));
    let at = from;
    let top = CHOICES;
    let next = program + ROW_BYTES;
    while (true) {
      let step = next;
      next += ROW_BYTES;
      const first = word(step, 1);
      if (top == CHOICES_END) return Outcome.GaveUp;
      // A step that holds continues, and one that fails breaks.
      switch (word(step, 0) as i32) {
        case Op.Text:
          if (at + first > end || (load<usize>(at) & word(step, 2)) != word(step, 3)) break;
          at += first;
          continue;
        case Op.Unit:
          if (at == end || !has(program + first, at)) break;
          at++;
          continue;
        case Op.Run:
        case Op.Greedy: {
          const least = at + word(step, 2);
          const stop = span(at, min(end, at + word(step, 3)), program + first);
          work -= (stop - at) as i64;
          if (stop < least) break;
          at = stop;
          if (word(step, 0) == (Op.Greedy as usize) && at > least) top = open(top, step, at, least);
          continue;
        }
        case Op.Lazy: {
          const least = at + word(step, 2);
          const most = min(end, at + word(step, 3));
          if (least > end || span(at, least, program + first) < least) break;
          const stop = span(least, most, program + word(step, 4));
          work -= (stop - at) as i64;
          top = open(top, step, (at = stop), most);
          continue;
        }
        case Op.Fork:
          top = open(top, step, at, 0);
          next = program + first;
          continue;
        case Op.Jump:
          next = program + first;
          continue;
        case Op.Mark:
          store<usize>(slots + 4 * first, at);
          continue;
        case Op.Note:
          top = open(top, step, word(slots, first), 0);
          store<usize>(slots + 4 * first, at * word(step, 2));
          continue;
        case Op.Start:
          if (at == start || has(program + first, at - 1)) continue;
          break;
        case Op.End:
          if (at == end || has(program + first, at)) continue;
          break;
        case Op.Edge: {
          const before = at > start && has(program + first, at - 1);
          const after = at < end && has(program + first, at);
          if ((before != after) == (word(step, 2) != 0)) continue;
          break;
        }
        default:
          store<usize>(slots, from);
          store<usize>(slots, at, 4);
          return Outcome.Matched;
      }

      // Goes back to the latest choice that has another way.
      next = 0;
      while (!next && top > CHOICES) {
        top -= CHOICE_BYTES;
        step = word(top, 0);
        const old = (at = word(top, 1));
        const limit = word(top, 2);
        const op = word(step, 0) as i32;
        work--;
        if (op == Op.Note) store<usize>(slots + 4 * word(step, 1), at);
        else if (op == Op.Fork) next = program + word(step, 2);
        else if (at != limit) {
          if (op == Op.Greedy) {
            do at--;
            while (at > limit && !has(program + word(step, 4), at));
          } else if (has(program + word(step, 1), at)) {
            at = span(at + 1, limit, program + word(step, 4));
          } else continue;
          work -= (max(at, old) - min(at, old)) as i64;
          top = open(top, step, at, limit);
          next = step + ROW_BYTES;
        }
      }
      if (!next && isAnchored) return Outcome.Failed;
      if (--work < 0) return Outcome.GaveUp;
      if (!next) break;
    }
    // From a later start within a leading repeat, the rest would be tried at the same places.
    const lead = word(program, 3);
    from = lead ? max(from + 1, span(from, end, program + lead)) : from + 1;
  }
  return Outcome.Failed;
}
