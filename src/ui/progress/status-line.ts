import type { ChildProcess } from 'node:child_process';
import { writeSync } from 'node:fs';
import type { WriteStream } from 'node:tty';

const SAVE_CURSOR = '\x1b7';
const RESTORE_CURSOR = '\x1b8';
const CLEAR_LAST_ROW = '\x1b[9999;1H\x1b[2K';
/** Down a row and up again: scrolls only if the cursor is on the last row, and keeps its column. */
const MAKE_ROOM = '\x1bD\x1b[A';
const CLEAR_BELOW = '\x1b[J';
const RELEASE = `${SAVE_CURSOR}\x1b[r${CLEAR_LAST_ROW}${RESTORE_CURSOR}`;

/**
 * The terminal's last row, set apart by a scrolling region. The driver, executors and piped
 * commands all write to the terminal unannounced, so a line redrawn in their path would mix with
 * theirs. Here each update is one write that puts the cursor back where it was.
 */
export class StatusLine {
  private terminal?: WriteStream & { _refreshSize?(): void };
  private shownAt?: string;
  private guard?: ChildProcess;

  show(textFor: (columns: number) => string): void {
    const [columns, rows] = this.size();
    if (!(rows >= 3)) return;
    this.guard ??= startGuard();
    const size = `${columns}x${rows}`;
    // A terminal that is resized drops the region, and leaves the old text below the cursor.
    const stale = this.shownAt === undefined ? '' : CLEAR_BELOW;
    const room = this.shownAt === size ? '' : stale + MAKE_ROOM;
    this.shownAt = size;
    const text = textFor(columns - 1)
      .replace(/[^ -~]/g, '?')
      .slice(0, columns - 1);
    write(
      `${room}${SAVE_CURSOR}\x1b[1;${rows - 1}r${CLEAR_LAST_ROW}\x1b[m${text}${RESTORE_CURSOR}`,
    );
  }

  hide(): void {
    if (this.shownAt === undefined) return;
    write(RELEASE);
    this.guard?.kill('SIGKILL');
    this.shownAt = this.guard = undefined;
  }

  private size(): [number, number] {
    try {
      const tty = require('node:tty') as typeof import('node:tty');
      this.terminal ??= new tty.WriteStream(2).on('error', () => {});
      // Only the main thread hears of a resize.
      this.terminal._refreshSize?.();
      return this.terminal.getWindowSize();
    } catch {
      return [0, 0];
    }
  }
}

/** Gives the row back if this process is killed: its pipe closes then, which ends the `read`. */
function startGuard(): ChildProcess | undefined {
  const { spawn } = require('node:child_process') as typeof import('node:child_process');
  try {
    return spawn('/bin/sh', ['-c', 'read -r _; printf %s "$0" >&2', RELEASE], {
      detached: true,
      stdio: ['pipe', 'ignore', 2],
    }).on('error', () => {});
  } catch {
    return undefined;
  }
}

function write(text: string): void {
  try {
    writeSync(2, text);
  } catch {
    // A terminal that has gone must not fail a job.
  }
}
