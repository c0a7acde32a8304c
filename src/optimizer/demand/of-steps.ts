import type { LoopStep, Sink } from '../loop';
import { demandOfItem, either, ITEMS, type Need, pairWith, PRESENCE, withMembers } from './demand';
import { needOfArgument } from './uses';

/** What is needed of the records that enter each step, and last of those that enter the sink. */
export function needsOf(steps: readonly LoopStep[], sink: Sink): Need[] {
  const needs = [needOfSink(sink)];
  for (const step of steps.toReversed()) needs.unshift(needBefore(step, needs[0]));
  return needs;
}

function needOfSink({ code, readers, merges }: Sink): Need {
  const takes = 'takes' in code ? code.takes : 'record';
  if (takes === 'nothing') return undefined;
  const read =
    !readers ||
    either(...readers.map(([fn, index]) => needOfArgument(fn, index, true, merges?.zero?.())));
  return takes === 'pair' && read !== true ? pairWith(true, read) : read;
}

function needBefore({ op, fn }: LoopStep, after: Need): Need {
  const given = (result: Need): Need => needOfArgument(fn, 0, result);
  const each = (item: Need): Need => withMembers([ITEMS, item ?? PRESENCE]);
  const [key, value] = [0, 1].map((index) => demandOfItem(after, index, 2));
  switch (op) {
    case 'map':
      return given(after);
    case 'filter':
      return either(given(PRESENCE), after);
    case 'flatMap':
      return given(each(after));
    case 'keyBy':
      return either(given(key), value);
    case 'mapValues':
      return pairWith(key, given(value));
    case 'flatMapValues':
      return pairWith(key, given(each(value)));
    case 'filterKeys':
      return pairWith(true, value);
    case 'keys':
      return pairWith(after, undefined);
    case 'values':
      return pairWith(undefined, after);
    case 'pairWith':
    case 'asKeys':
      return key;
  }
}
