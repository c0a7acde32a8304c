import { type ChildProcess, spawn } from 'node:child_process';

// It keeps the last word on what exists, and cleans up when its input ends.
const SCRIPT = `trap '' HUP INT TERM
while IFS= read -r line; do
  case $line in groups=*) groups=\${line#*=} ;; folder=*) folder=\${line#*=} ;; esac
done
for group in $groups; do kill -s KILL -- "-$group"; done
[ -z "$folder" ] || rm -rf -- "$folder" || { sleep 1; chmod -R u+rwX "$folder"; rm -rf -- "$folder"; }`;

/**
 * A shell that outlives the driver by a moment. However the driver ends, even by `kill -9`, the
 * pipe to it closes; it then kills the executors with their children and removes the app's folder.
 */
export class Janitor {
  private readonly shell: ChildProcess;
  private readonly ended: Promise<unknown>;
  private readonly groups = new Set<number>();

  constructor() {
    this.shell = spawn('/bin/sh', ['-c', SCRIPT, 'spark-ts-janitor'], {
      stdio: ['pipe', 'ignore', 'ignore'],
      detached: true,
      env: { PATH: `/usr/bin:/bin:${process.env.PATH ?? ''}` },
    });
    // Without a shell, executors still exit by themselves and stop() still cleans up.
    this.ended = new Promise((resolve) => this.shell.on('error', resolve).on('exit', resolve));
    this.shell.stdin?.on('error', () => {});
  }

  watchGroup(pid: number): void {
    this.groups.add(pid);
    this.tellGroups();
  }

  forgetGroup(pid: number): void {
    this.groups.delete(pid);
    this.tellGroups();
  }

  watchFolder(path: string): void {
    // Half of a path must never reach `rm`.
    if (!path.includes('\n')) this.shell.stdin?.write(`folder=${path}\n`);
  }

  /** Everything has been cleaned up without it. */
  async dismiss(): Promise<void> {
    this.shell.kill('SIGKILL');
    await this.ended;
  }

  private tellGroups(): void {
    this.shell.stdin?.write(`groups=${[...this.groups].join(' ')}\n`);
  }
}
