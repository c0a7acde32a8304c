import { SparkContext } from '../src/index';
import type { Libraries } from '../src/submit/index';
import { load, runCommand, type Host } from './commands';
import { complete } from './completion';
import { Display } from './display';
import { compile } from './entry/compile';
import type { Entry } from './entry/entry';
import { isCommand } from './entry/lines';
import { splitEntries } from './entry/splitter';
import type { Input } from './input';
import { Interrupts } from './interrupts';
import { LineReader } from './line-reader';
import { Session } from './session';
import { History, historyFile } from './terminal/history';
import { LineEditor } from './terminal/line-editor';
import { TypeClient } from './types/client';

interface ShellOptions {
  /** Whether a person is typing. */
  interactive: boolean;
  typecheck: boolean;
  libraries: Libraries;
}

/** The loop: reads text, runs its entries and commands, and outlives their errors. */
export class Shell implements Host {
  readonly display = new Display();
  readonly types: TypeClient;
  readonly libraries: Libraries;
  readonly interrupts: Interrupts;
  readonly history: History;
  readonly session: Session;
  failed = false;
  private quitting = false;
  private readonly interactive: boolean;
  private reader: Input | undefined;

  constructor({ interactive, typecheck, libraries }: ShellOptions) {
    this.interactive = interactive;
    this.libraries = libraries;
    this.types = new TypeClient(libraries);
    this.interrupts = new Interrupts(interactive);
    this.history = new History(interactive ? historyFile() : undefined);
    const checking = interactive ? 'when-loaded' : 'always';
    this.session = new Session(this, typecheck ? 'enforce' : checking);
    process.on('uncaughtException', (error) => this.report(error, 'Uncaught '));
    process.on('unhandledRejection', (error) => this.report(error, 'Uncaught (in promise) '));
    process.on('beforeExit', () => this.interrupts.giveUp());
  }

  get input(): Input {
    const drawable = this.interactive && process.stdout.isTTY && process.env.TERM !== 'dumb';
    return (this.reader ??= drawable ? this.lineEditor() : new LineReader(this.interactive));
  }

  /** Starts what the first entry will need. */
  warmUp(): void {
    this.types.refresh();
    void this.interrupts.start();
    compile({ source: '' }).catch(() => {});
  }

  async loop(): Promise<void> {
    for (let text; !this.quitting && (text = await this.input.read()) !== undefined;) {
      this.history.add(text);
      await this.runText(text);
    }
  }

  runFile(path: string): Promise<boolean> {
    return this.attempt(() => load(this, path));
  }

  runText(text: string, file?: string): Promise<boolean> {
    return this.attempt(async () => {
      const alone = file === undefined && !text.includes('\n');
      for (const entry of alone ? [{ source: text }] : await splitEntries(text, file)) {
        if (this.quitting) break;
        if (!(await this.runEntry(entry))) return false;
      }
      return true;
    });
  }

  async runEntry(entry: Entry): Promise<boolean> {
    if (/^\s*(\/\/.*)?$/.test(entry.source)) return true;
    return isCommand(entry.source) ? runCommand(this, entry.source) : this.session.run(entry);
  }

  quit(): void {
    this.quitting = true;
  }

  private async attempt(work: () => Promise<boolean>): Promise<boolean> {
    try {
      const worked = await work();
      this.failed ||= !worked;
      return worked;
    } catch (error) {
      this.report(error);
      return false;
    }
  }

  private report(error: unknown, prefix?: string): void {
    this.failed = true;
    if (Interrupts.caused(error)) SparkContext.active()?.cancelAllJobs();
    this.display.error(error, prefix);
  }

  private lineEditor(): LineEditor {
    return new LineEditor(this.history, {
      complete: (before) =>
        complete(before, this.session.scope, this.types).catch(() => ({
          word: '',
          candidates: [],
        })),
      isIncomplete: async (text) => {
        // Ctrl-C is a key until the entry is accepted, and a signal from then on.
        await this.interrupts.start();
        const whole = await compile({ source: text });
        if (whole.kind === 'compiled' || whole.incomplete) return whole.kind === 'error';
        // A paste may hold commands and repeated declarations. Its last entry decides.
        const last = await splitEntries(text).then((entries) => entries.at(-1)!);
        const result = isCommand(last.source) ? undefined : await compile(last);
        return result?.kind === 'error' && result.incomplete;
      },
    });
  }
}
