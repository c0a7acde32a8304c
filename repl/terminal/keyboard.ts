import { emitKeypressEvents, type Key as NodeKey } from 'node:readline';

/** A key such as `ctrl-a`, `alt-b` or `up`; or, with the name `text` or `paste`, what to insert. */
export interface Key {
  name: string;
  text: string;
}

const ALIASES: Record<string, string> = { return: 'enter' };

function nameOf({ name = '', ctrl, meta }: NodeKey): string {
  return `${ctrl ? 'ctrl-' : ''}${meta && name !== 'escape' ? 'alt-' : ''}${ALIASES[name] ?? name}`;
}

/** A terminal's keys, in a queue. The end of input is an endless run of `end-of-input`. */
export class Keyboard {
  private readonly queue: Key[] = [];
  private pasted: string | undefined;
  private afterReturn = false;
  private ended = false;
  private wake: (() => void) | undefined;
  private readonly listener = (text: string | undefined, key: NodeKey): void => {
    this.press(text ?? '', key);
    this.wake?.();
  };

  constructor(private readonly input: NodeJS.ReadStream) {
    emitKeypressEvents(input);
    const end = (): void => {
      this.ended = true;
      this.wake?.();
    };
    input.on('end', end).on('error', end);
  }

  /** Whether keys are waiting, as they are when text is pasted into a terminal that does not say. */
  get busy(): boolean {
    return this.queue.length > 0;
  }

  /** The waiting keys as text. */
  get ahead(): string {
    return this.queue.map(({ name, text }) => (name === 'enter' ? '\n' : text)).join('');
  }

  /** While an entry runs, the terminal is its own: Ctrl-C is a signal, and typing waits there. */
  listen(on: boolean): void {
    if (this.ended) return;
    this.input.setRawMode(on);
    if (on) this.input.on('keypress', this.listener).resume();
    else this.input.off('keypress', this.listener).pause();
  }

  async next(): Promise<Key> {
    while (!this.busy && !this.ended) await new Promise<void>((wake) => (this.wake = wake));
    return this.queue.shift() ?? { name: 'end-of-input', text: '' };
  }

  private press(text: string, key: NodeKey): void {
    const secondHalf = this.afterReturn && text === '\n';
    this.afterReturn = text === '\r';
    if (secondHalf) return;
    const printable = text !== '' && !/\p{Cc}/u.test(text);
    if (key.name === 'paste-start') {
      this.pasted = '';
    } else if (this.pasted === undefined) {
      this.queue.push({ name: printable ? 'text' : nameOf(key), text });
    } else if (key.name === 'paste-end') {
      this.queue.push({ name: 'paste', text: this.pasted });
      this.pasted = undefined;
    } else if (printable || /^[\t\r\n]$/.test(text)) {
      this.pasted += text.replace('\r', '\n');
    }
  }
}
