import { existsSync, realpathSync, statSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import type { Command } from 'commander';
import { SparkError } from '../base/errors';
import { isTarball } from './archives';
import type { Bundle } from './bundle/open';
import { createCommand, givenSettings } from './command';
import { compileWithCache } from './compile/cache';
import { checkedSettings, installLibraries, startDriver } from './launch';
import { compileRequest } from './modules';
import { fail, runApp, writeOutputThrough } from './run-app';

interface SubmitOptions {
  class?: string;
  typecheck?: boolean;
  bundle?: string;
}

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
    .option('--bundle <file>', 'write the app and its dependencies as one .tgz archive');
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
  const checkTypes = () =>
    options.typecheck &&
    (require('./typecheck') as typeof import('./typecheck')).typecheck(entry, libraries);

  if (options.bundle !== undefined) {
    checkTypes();
    const { writeBundle } = require('./bundle/write') as typeof import('./bundle/write');
    return writeBundle(resolve(options.bundle), { entry, className, settings, libraries });
  }
  await startDriver(settings);
  const program = bundle?.program ?? (await compileWithCache(compileRequest(entry, libraries)));
  checkTypes();
  await runApp(program, libraries, className, args);
}

export async function main(argv: string[]): Promise<void> {
  writeOutputThrough();
  const command: Command = createSubmitCommand().parse(argv, { from: 'user' });
  const [app, ...args] = command.args;
  if (app === undefined) command.error('error: name the app to run, as in: spark-submit app.ts');
  await submitApp(command, app, args).catch(fail);
}
