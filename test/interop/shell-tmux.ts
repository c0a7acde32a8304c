import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { folderWith, projectRoot } from '../support/commands';

interface TerminalOptions {
  cwd?: string;
  env?: Record<string, string>;
  columns?: number;
  /** Runs this file with spark-submit, in place of the shell. */
  app?: string;
}

/** A shell in a tmux server of its own, which ends with the running test. */
export class Terminal {
  private readonly socket: string;

  constructor({ cwd = folderWith(), env = {}, columns = 100, app }: TerminalOptions = {}) {
    const home = folderWith({ 'tmux.conf': 'set -g status off\n' });
    this.socket = join(home, 'socket');
    const settings = { SPARK_SHELL_HISTORY: join(home, 'history'), NO_COLOR: '', ...env };
    const variables = Object.entries(settings).map(([name, value]) => `${name}=${value}`);
    const launcher = join(projectRoot, app ? 'bin/spark-submit' : 'bin/spark-shell');
    const shell = [process.execPath, launcher, '--master', 'local[2]', ...(app ? [app] : [])];
    // The wrapper outlives Ctrl-C and the shell, to show the status.
    const wrapper = ['sh', '-c', 'trap : INT; "$@"; echo "status $?"; read _', 'sh'];
    const size = ['-x', String(columns), '-y', '40'];
    const session = ['new-session', '-d', '-c', cwd, ...size];
    this.tmux('-f', join(home, 'tmux.conf'), ...session, ...wrapper, 'env', ...variables, ...shell);
    onTestFinished(() => void this.tmux('kill-server'));
  }

  screen(...flags: string[]): string {
    return this.tmux('capture-pane', '-p', ...flags).trimEnd();
  }

  cursorColumn(): number {
    return Number(this.tmux('display-message', '-p', '#{cursor_x}'));
  }

  /** The last row that scrolls, counted from 0. */
  scrollsDownTo(): number {
    return Number(this.tmux('display-message', '-p', '#{scroll_region_lower}'));
  }

  resize(columns: number, rows: number): void {
    this.tmux('resize-window', '-x', String(columns), '-y', String(rows));
  }

  type(text: string): void {
    this.tmux('send-keys', '-l', '--', text.replace(/;$/, '\\;'));
  }

  press(...keys: string[]): void {
    this.tmux('send-keys', ...keys);
  }

  /** `marked` is a paste that the terminal announces. */
  paste(text: string, marked: boolean): void {
    this.tmux('set-buffer', '--', text);
    this.tmux('paste-buffer', ...(marked ? ['-p'] : []));
  }

  /** Waits until the screen matches, and gives it. */
  shows(pattern: RegExp): Promise<string> {
    const look = () => {
      const screen = this.screen();
      if (!pattern.test(screen)) throw new Error(`No ${pattern} on the screen:\n${screen}`);
      return screen;
    };
    return vi.waitFor(look, { timeout: 90_000, interval: 50 });
  }

  /** Types an entry at an empty prompt, on a cleared screen. */
  async enter(text: string): Promise<void> {
    await this.shows(/^spark>(?![^])/m);
    this.press('C-l');
    await this.shows(/^spark>$/);
    this.type(text);
    this.press('Enter');
  }

  /** Enters an entry, and gives what it printed. */
  async run(text: string): Promise<string> {
    await this.enter(text);
    return (await this.shows(/\nspark>$/)).split('\n').slice(1, -1).join('\n');
  }

  private tmux(...args: string[]): string {
    return execFileSync('tmux', ['-u', '-S', this.socket, ...args], { encoding: 'utf8' });
  }
}
