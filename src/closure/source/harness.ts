import { runInRealm } from '../../base/realm';
import { BoundedMap } from '../bounded-map';
import { installHooks } from './hooks';
import { type AnyFunction, functionsAt } from '../common/reflection';
import { type Template, TEMPLATE_URL } from './template';

/** Something that holds its own binding of a variable. */
export interface Bindable {
  bind(slot: number, value: unknown): void;
  /** By slot: the other holders that must follow an assignment. */
  peers?: [Bindable, number][][];
}

type Factory = (this: unknown, harness: Harness) => [Bindable['bind'], AnyFunction];

// Every revival runs the same compiled factory, so V8 keeps what it has learnt about the function.
const factories = new BoundedMap<string, { code: string; factory: Factory }>(5000);

const harnesses = new WeakMap<object, Harness>();

/** The harness of a function or a class that was revived here. */
export const harnessOf = (fn: object): Harness | undefined => harnesses.get(fn);

/** The code of everything that has been revived here. */
export const revivedCode = (): string[] => Array.from(factories.values(), ({ code }) => code);

/** What a template's code knows as `$spark`. */
export class Harness implements Bindable {
  /** The variables' values by slot, as last bound or assigned. */
  readonly values: unknown[] = [];
  peers?: [Bindable, number][][];
  import?: unknown;
  template!: Pick<Template, 'key' | 'code'>;
  receiver: unknown;
  private setVariable!: Bindable['bind'];

  constructor(
    readonly parent: unknown,
    readonly keys: readonly unknown[],
    readonly privates: readonly symbol[],
  ) {}

  instantiate(template: Harness['template'], receiver?: unknown): AnyFunction {
    const { key, code } = template;
    const { factory } = factories.obtain(key, () => {
      installHooks();
      return { code, factory: runInRealm(code, TEMPLATE_URL + key) };
    });
    const [bind, fn] = factory.call(receiver, this);
    this.setVariable = bind;
    this.template = template;
    this.receiver = receiver;
    harnesses.set(fn, this);
    return fn;
  }

  bind(slot: number, value: unknown): void {
    this.setVariable(slot, (this.values[slot] = value));
  }

  assigned(result: unknown, slot: number, value: unknown): unknown {
    this.values[slot] = value;
    const peers = this.peers?.[slot];
    if (peers) for (const [peer, peerSlot] of peers) peer.bind(peerSlot, value);
    return result;
  }

  method(holder: object): AnyFunction {
    return functionsAt(holder, Reflect.ownKeys(holder)[0])[0];
  }
}
