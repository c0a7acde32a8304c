// Destructuring, and the spreading that builds an object from others.
import type { Node, NodeOf } from '../../closure/source/syntax';
import { Unsupported } from '../code/unsupported';
import { Known, type Value } from '../code/value';
import { expectArray } from '../values/arrays';
import { compare } from '../values/comparisons';
import type { Compiler } from '../values/compiler';
import { objectOf } from '../values/objects';
import { ownEntries } from '../values/own-entries';
import { opened } from '../values/unbuilt';
import type { Frame } from './frame';

export interface Binder {
  evaluate(node: Node): Value;
  /** Gives a name or a member its value. */
  assign(target: Node, value: Value): void;
}

export function destructure(frame: Frame, pattern: Node, value: Value, binder: Binder): void {
  const { c } = frame;
  const into = (target: Node, part: Value): void => destructure(frame, target, part, binder);
  frame.at(pattern, () => {
    switch (pattern.type) {
      case 'AssignmentPattern': {
        const isMissing = compare(c, '===', value, new Known(undefined));
        return into(
          pattern.left,
          c.branch(
            isMissing,
            () => binder.evaluate(pattern.right),
            () => value,
          ),
        );
      }
      case 'ArrayPattern': {
        const array = opened(c, value, (each) => expectArray(c, each));
        return pattern.elements.forEach((item, index) => {
          if (item?.type === 'RestElement')
            into(item.argument, c.callMethod(array, new Known('slice'), [new Known(index)]));
          else if (item) into(item, c.member(array, new Known(index)));
        });
      }
      case 'ObjectPattern': {
        const taken: string[] = [];
        if (pattern.properties[0]?.type !== 'Property')
          throw new Unsupported('takes no member by name');
        for (const part of pattern.properties) {
          if (part.type === 'RestElement') {
            const rest = (each: Value): Value =>
              objectOf(ownEntries(c, each).filter(([key]) => !taken.includes(key)));
            into(part.argument, opened(c, value, rest));
          } else
            into(
              part.value,
              c.member(value, new Known(taken[taken.push(fixedName(c, part, binder)) - 1])),
            );
        }
        return;
      }
      default:
        return binder.assign(pattern, value);
    }
  });
}

export function fixedName(
  c: Compiler,
  { key, computed }: Pick<NodeOf<'Property'>, 'key' | 'computed'>,
  { evaluate }: Pick<Binder, 'evaluate'>,
): string {
  if (!computed && key.type === 'Identifier') return key.name;
  const name = c.settle(evaluate(key));
  if (!(name instanceof Known) || !/^(string|number)$/.test(typeof name.value))
    throw new Unsupported('computes the name of a member');
  return String(name.value);
}
