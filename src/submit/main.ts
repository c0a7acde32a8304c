import { existsSync, realpathSync, statSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import type { Command } from 'commander';
import { SparkError } from '../base/errors';
import type { Settings } from '../config';
import { isTarball } from './archives';
import type { Bundle } from './bundle/open';
import { createCommand, givenSettings } from './command';
import { compileWithCache } from './compile/cache';
import { compileRequest } from './compile/program';
import { checkedSettings, installLibraries, startDriver } from './launch';
import { existingPath } from '../base/local-paths';
import { fail, failVerbosely, writeOutputThrough } from './output';

interface SubmitOptions {
  class?: string;
  typecheck?: boolean;
  verbose?: boolean;
  bundle?: string;
  history?: string;
  kill?: string;
  status?: string;
}

/** The UI lies in a layer that this one may not import, so the caller supplies it. */
type ShowHistory = (file: string, settings: Settings) => Promise<void>;

const cluster = () => require('./cluster') as typeof import('./cluster');

function createSubmitCommand(): Command {
  return createCommand('spark-submit', 'Compiles a TypeScript or JavaScript app and runs it.', [
    'spark-submit app.ts access.log',
    "spark-submit --master 'local[4]' --conf spark.default.parallelism=16 app.ts",
    'spark-submit --packages lodash@4 --jars lib/parse.ts --files stop-words.txt app.ts',
    'spark-submit --bundle app.tgz app.ts',
    'spark-submit --master yarn --num-executors 20 --executor-memory 4g app.tgz',
  ])
    .usage('[options] <app> [arguments...]')
    .argument('[app]', 'a .ts or .js file, or an archive that --bundle wrote')
    .argument('[arguments...]', 'for the app, from process.argv[2] on')
    .passThroughOptions()
    .optionsGroup('General:')
    .option('--typecheck', 'check the types first, and stop if there is an error')
    .optionsGroup('Instead of running an app:')
    .option('--bundle <file>', 'write the app and its dependencies as one .tgz archive')
    .option('--history <file>', 'show the web UI of a finished app, from its event log')
    .option('--status <id>', 'print the state of a driver that runs in a cluster')
    .option('--kill <id>', 'end a driver that runs in a cluster');
}

function findApp(app: string): string {
  const path = resolve(app);
  if (!existsSync(path)) throw new SparkError('APP_NOT_FOUND', `The app ${path} does not exist.`);
  if (statSync(path).isDirectory()) {
    throw new SparkError('APP_NOT_FOUND', `${path} is a folder. Name the app's main file.`);
  }
  if (isTarball(path) || /(\.([cm]?[jt]s|[jt]sx)|^[^.]+)$/.test(basename(path)))
    return realpathSync(path);
  throw new SparkError(
    'UNSUPPORTED_APP',
    `${app} is not a .ts or .js file or a bundle. Apps in Scala, Java, Python and R need Apache Spark's own spark-submit.`,
  );
}

function checkOptions({ bundle, typecheck }: SubmitOptions, entry: string): void {
  if (isTarball(entry) && (bundle !== undefined || typecheck)) {
    throw new SparkError(
      'BAD_OPTION',
      `${typecheck ? '--typecheck' : '--bundle'} needs the app's source, not a bundle.`,
    );
  }
  if (bundle !== undefined && !/\.(tgz|tar\.gz)$/i.test(bundle)) {
    throw new SparkError(
      'BAD_OPTION',
      `--bundle is ${bundle}, but must name the .tgz file to write.`,
    );
  }
}

async function submitApp(command: Command, app: string, args: string[]): Promise<void> {
  const options = command.opts<SubmitOptions>();
  const entry = findApp(app);
  checkOptions(options, entry);
  let given = givenSettings(command, options.class ?? basename(app));
  let bundle: Bundle | undefined;
  if (isTarball(entry)) {
    bundle = await (require('./bundle/open') as typeof import('./bundle/open')).openBundle(entry);
    given = bundle.addFiles(given);
  }
  const className = options.class ?? bundle?.className;
  const settings = await checkedSettings(command, given);
  const libraries = await installLibraries(settings, bundle?.installation);
  const request = { entry, className, settings, libraries };
  if (options.typecheck) {
    (require('./typecheck') as typeof import('./typecheck')).typecheck(entry, libraries);
  }

  if (options.bundle !== undefined) {
    const { writeBundle } = require('./bundle/write') as typeof import('./bundle/write');
    await writeBundle(resolve(options.bundle), request);
  } else if (settings.get('spark.submit.deployMode') === 'cluster') {
    process.exitCode = await cluster().runInCluster(request, args, bundle !== undefined);
  } else {
    await startDriver(settings);
    const program = bundle?.program ?? (await compileWithCache(compileRequest(entry, libraries)));
    // Loaded only now, while the engine starts.
    const { runApp } = require('./run-app') as typeof import('./run-app');
    await runApp(program, libraries, className, args);
  }
}

async function dispatch(command: Command, showHistory: ShowHistory): Promise<void> {
  const options = command.opts<SubmitOptions>();
  const [app, ...args] = command.args;
  if (options.verbose) failVerbosely();
  const actions = (['history', 'kill', 'status'] as const).filter(
    (name) => options[name] !== undefined,
  );
  if (actions.length === 0) {
    if (app === undefined) command.error('error: name the app to run, as in: spark-submit app.ts');
    return submitApp(command, app, args);
  }
  const [action] = actions;
  if (app !== undefined || actions.length > 1) {
    command.error(`error: --${action} cannot be used with ${app ?? `--${actions[1]}`}`);
  }
  const target = options[action] as string;
  const settings = await checkedSettings(command, givenSettings(command, command.name()));
  if (action === 'history') await showHistory(existingPath(target, '--history'), settings);
  else process.exitCode = await cluster().control(action, target, settings);
}

export async function main(argv: string[], showHistory: ShowHistory): Promise<void> {
  writeOutputThrough();
  await dispatch(createSubmitCommand().parse(argv, { from: 'user' }), showHistory).catch(fail);
}
