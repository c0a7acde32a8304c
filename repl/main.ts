import type { Command } from 'commander';
import type { SparkContext } from '../src/index';
import { createCommand, formatError, launch } from '../src/submit/index';
import { Palette } from './terminal/colours';

interface Flags {
  init?: string[];
  eval?: string[];
  typecheck?: boolean;
}

function shellCommand(): Command {
  const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];
  return createCommand('spark-shell', 'A TypeScript shell with a SparkContext ready as sc.', [
    'spark-shell --master local[4]',
    'spark-shell -i helpers.ts --packages lodash@4',
    `spark-shell -e 'sc.textFile("README.md").count()'`,
    'spark-shell < session.ts',
  ])
    .optionsGroup('Shell:')
    .option('-i, --init <file>', 'run a file first, as :load does (repeatable)', collect)
    .option('-e, --eval <code>', 'run code and leave (repeatable)', collect)
    .option('--typecheck', 'do not run an entry that has a type error');
}

function printBanner(stream: NodeJS.WriteStream, sc: SparkContext): void {
  const palette = new Palette(stream);
  const bold = (text: string): string => palette.paint('bold', text);
  const lines = [
    `Welcome to ${bold(`spark-ts ${sc.version}`)} (Node.js ${process.versions.node})`,
    `Spark context available as ${bold('sc')} (master = ${sc.master}, app id = ${sc.applicationId}).`,
    ...(sc.uiWebUrl ? [`Web UI available at ${palette.paint('cyan', sc.uiWebUrl)}`] : []),
    palette.paint('dim', 'Type :help for help. Tab completes, Ctrl-C cancels, Ctrl-D leaves.'),
  ];
  stream.write(`${lines.join('\n')}\n\n`);
}

/** Returns the exit status. */
async function runShell(argv: string[]): Promise<number> {
  const command = shellCommand().parse(argv, { from: 'user' });
  const { init = [], eval: code, typecheck = false } = command.opts<Flags>();
  const { libraries } = await launch(command, 'Spark shell');
  // Loaded after the launch, while the executors are starting.
  const { Shell } = require('./shell') as typeof import('./shell');
  const interactive = !code && Boolean(process.stdin.isTTY);
  const shell = new Shell({ interactive, typecheck, libraries });
  // The app id differs from run to run, and a pipe's output must not.
  const sc = shell.session.scope.get('sc') as SparkContext;
  if (!code) printBanner(interactive ? process.stdout : process.stderr, sc);
  if (interactive && init.length === 0) setImmediate(() => shell.warmUp());
  else shell.warmUp();

  for (const file of init) if (!(await shell.runFile(file)) && !interactive) return 1;
  for (const text of code ?? []) if (!(await shell.runText(text))) return 1;
  if (!code) await shell.loop();
  return shell.failed && !interactive ? 1 : 0;
}

export async function main(argv: string[]): Promise<void> {
  // With nobody left to read, as after `| head`, there is nothing more to do.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => process.exit(1));
  const status = await runShell(argv).catch((error: unknown) => {
    process.stderr.write(`${formatError(error)}\n`);
    return 1;
  });
  for (const stream of [process.stdout, process.stderr]) {
    await new Promise((flushed) => stream.write('', flushed));
  }
  // The user's timers and sockets must not keep the shell open. The context stops on exit.
  process.exit(status || undefined);
}
