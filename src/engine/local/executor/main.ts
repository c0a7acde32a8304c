import { Channel, die } from './channel';
import { Executor } from './executor';
import { printSynchronously } from './user-output';

let stopping = false;

/** An executor process of the embedded engine. It lives until its link to the engine closes. */
export function main(): void {
  printSynchronously();
  keepSigintWatchdog();
  let executor: Executor | undefined;
  const channel = new Channel((command) => {
    if (command.type === 'stop') stop();
    if (command.type !== 'setup') return executor?.obey(command);
    const started = (executor = new Executor(command, channel));
    process.on('uncaughtException', (error) => started.uncaught(error));
    process.on('unhandledRejection', (reason) => started.uncaught(reason));
    process.on('exit', (status) => {
      if (!stopping) started.exit(`was ended by a call of process.exit(${status})`);
    });
    channel.send({ type: 'ready' });
  });
}

/** Runs the exit handlers of the libraries that tasks loaded, which may have something to flush. */
function stop(): never {
  stopping = true;
  try {
    process.emit('exit', 0);
  } finally {
    die();
  }
}

/**
 * Node starts a thread for each script that may be interrupted, and in between SIGINT is fatal.
 * Keeping that thread, as Node's own REPL does, makes guarding cheap and a late signal harmless.
 */
function keepSigintWatchdog(): void {
  const internals = process as unknown as {
    binding(name: string): { startSigintWatchdog(): void };
  };
  const { noDeprecation } = process;
  try {
    process.noDeprecation = true;
    internals.binding('contextify').startSigintWatchdog();
  } catch {
    // Without it, cancelling now and then costs an executor.
  } finally {
    Reflect.set(process, 'noDeprecation', noDeprecation);
  }
}
