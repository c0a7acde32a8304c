import { readFileSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { resolve } from 'node:path';
import { messageOf, SparkError } from '../src/base/errors';
import { compile } from './entry/compile';
import type { Entry } from './entry/entry';
import type { Input } from './input';
import type { Services, Session } from './session';
import { highlight } from './terminal/highlight';
import type { History } from './terminal/history';
import type { Documentation } from './types/protocol';

/** What a command may use of the shell. */
export interface Host extends Services {
  session: Session;
  history: History;
  input: Input;
  /** Runs the entries of a text up to the first that fails, and says whether none did. */
  runText(text: string, file?: string): Promise<boolean>;
  runEntry(entry: Entry): Promise<boolean>;
  quit(): void;
}

interface Command {
  /** In angle brackets if it is required. */
  argument?: string;
  summary: string;
  /** False is a failure that has been reported. */
  run(host: Host, argument: string): Promise<boolean | void> | void;
}

const KEYS = [
  ['Tab', 'Complete a name, a member or a file path'],
  ['Up, Down', 'Recall the entries that begin with what is typed'],
  ['Ctrl-R', 'Search the history'],
  ['Alt-Enter', 'Add a line without running the entry'],
  ['Ctrl-C', 'Cancel the running job, or drop what is typed'],
  ['Ctrl-D', 'Leave'],
];

function usage(message: string): SparkError {
  return new SparkError('INVALID_SHELL_COMMAND', message);
}

function unquoted(text: string): string {
  return text.replace(/^(['"])(.*)\1$/, '$2').replace(/^~(?=\/)/, () => homedir());
}

function fileError(verb: string, path: string, error: unknown): SparkError {
  const reason = messageOf(error).replace(/^[A-Z]+: |, \w+( '.*')?$/g, '');
  return new SparkError('SHELL_FILE_FAILED', `Cannot ${verb} ${path}: ${reason}.`);
}

function help({ display }: Host): void {
  const row = ([left, right]: string[]): string =>
    `  ${display.out.paint('bold', left.padEnd(22))}${right}`;
  const commands = [...COMMANDS].map(([name, { argument = '', summary }]) =>
    row([`${name} ${argument}`, summary]),
  );
  const heading = 'Commands, which may be shortened (:t for :type):';
  display.print([heading, ...commands, '', 'Keys:', ...KEYS.map(row)].join('\n'));
}

function withoutTypes(): SparkError {
  return new SparkError('TYPES_UNAVAILABLE', 'The compiler gave no answer.');
}

async function showType({ display, types, interrupts }: Host, source: string): Promise<boolean> {
  const compilation = await compile({ source });
  const { entry } = compilation;
  if (compilation.kind === 'error') {
    display.problem('error', entry, compilation.problem);
    return false;
  }
  const name = '__type';
  const analysis = await interrupts.run(() => types.call('check', entry, name));
  if (!analysis) throw withoutTypes();
  for (const problem of analysis.problems) display.problem('error', entry, problem);
  if (analysis.problems.length > 0) return false;
  const type = analysis.types.get(name);
  if (type === undefined) throw usage(':type takes an expression, such as :type sc.range(10).');
  display.print(display.out.paint('cyan', type));
  return true;
}

function documentationText({ display }: Host, { signature, text, tags }: Documentation): string {
  const { out } = display;
  const sections = tags.map(({ name, text: body }) => {
    if (name !== 'example') return `${out.paint('bold', `@${name}`)} ${body}`;
    const code = highlight(body.replace(/^```.*\n?/gm, '').trim(), out);
    return `${out.paint('bold', 'Example:')}\n${code.replace(/^/gm, '  ')}`;
  });
  return [out.paint('cyan', signature), text, ...sections].filter(Boolean).join('\n\n');
}

async function showDocumentation(host: Host, name: string): Promise<void> {
  const { types, interrupts, display } = host;
  const ask = (expression: string): Promise<Documentation | undefined> =>
    interrupts.run(() => types.call('document', expression));
  const bare = name.replace(/\(\)$/, '');
  let found = await ask(bare);
  // `:doc reduceByKey` needs no RDD at hand.
  const method = /^(?:RDD\.)?(\w+)$/.exec(bare)?.[1];
  if (method) {
    found ??= (await ask(`<T,>(rdd: RDD<T>) => rdd.${method}`)) ?? (await ask(`sc.${method}`));
  }
  if (!found) throw usage(`Nothing is known of ${name}. Try :doc sc.textFile or :doc map.`);
  display.print(documentationText(host, found));
}

const loading = new Set<string>();

export async function load(host: Host, path: string): Promise<boolean> {
  const file = resolve(path);
  if (loading.has(file)) throw usage(`${path} loads itself.`);
  let text: string;
  try {
    text = readFileSync(file, 'utf8').replace(/^\uFEFF?(#!.*)?/, '');
  } catch (error) {
    throw fileError('read', path, error);
  }
  loading.add(file);
  const worked = await host.runText(text, file).finally(() => loading.delete(file));
  if (worked && loading.size === 0) host.session.transcript.push(`:load ${path}`);
  return worked;
}

async function paste(host: Host): Promise<boolean> {
  host.display.print('Paste or type the lines, then press Ctrl-D to run them as one entry.');
  const source = await host.input.readBlock();
  if (!source?.trim()) return true;
  host.history.add(source.trimEnd());
  return host.runEntry({ source });
}

function showHistory({ display, history }: Host, argument: string): void {
  const numbered = history.entries.map((entry, index) => ({ entry, number: index + 1 }));
  const shown = /^\d*$/.test(argument)
    ? numbered.slice(Math.max(0, numbered.length - Number(argument || 20)))
    : numbered.slice(0, -1).filter(({ entry }) => entry.includes(argument));
  for (const { entry, number } of shown) {
    const code = highlight(entry, display.out).replaceAll('\n', `\n${' '.repeat(7)}`);
    display.print(`${display.out.paint('dim', String(number).padStart(5))}  ${code}`);
  }
}

function save({ display, session: { transcript } }: Host, argument: string): void {
  const overwrite = /^-f\s/.test(argument);
  const path = unquoted(argument.replace(/^-f\s+/, ''));
  const text = transcript.map((entry) => `${entry}\n`).join('');
  try {
    writeFileSync(path, text, { flag: overwrite ? 'w' : 'wx' });
  } catch (error) {
    if ((error as { code?: string }).code !== 'EEXIST') throw fileError('write', path, error);
    throw usage(`${path} exists. To replace it, use :save -f ${path}`);
  }
  const count = `${transcript.length} ${transcript.length === 1 ? 'entry' : 'entries'}`;
  display.print(`Saved ${count} to ${path}.`);
}

function reset({ display, session }: Host): void {
  session.reset();
  display.print('Forgot every definition and cached RDD. sc is ready.');
}

async function requirePackage(host: Host, spec: string): Promise<void> {
  const { display, libraries, interrupts, types, session } = host;
  const names = await interrupts.run(() => libraries.add(unquoted(spec)));
  types.refresh();
  session.transcript.push(`:require ${spec}`);
  display.print(`Added ${names.join(', ')}. Import it here, and tasks can use it too.`);
}

export const COMMANDS = new Map<string, Command>([
  [':help', { summary: 'Show this list', run: help }],
  [':type', { argument: '<expression>', summary: 'Show a type without running', run: showType }],
  [':doc', { argument: '<name>', summary: 'Show documentation', run: showDocumentation }],
  [':load', { argument: '<file>', summary: 'Run a file', run: (h, p) => load(h, unquoted(p)) }],
  [':paste', { summary: 'Run the lines up to Ctrl-D as one entry', run: paste }],
  [':history', { argument: '[count|text]', summary: 'List earlier entries', run: showHistory }],
  [':save', { argument: '[-f] <file>', summary: 'Write the entries that worked', run: save }],
  [':reset', { summary: 'Forget every definition and cached RDD', run: reset }],
  [
    ':require',
    { argument: '<package>', summary: 'Add an npm package or a local one', run: requirePackage },
  ],
  [':quit', { summary: 'Leave', run: (host) => host.quit() }],
]);

const ALIASES = new Map([
  [':h', ':help'],
  [':?', ':help'],
  [':exit', ':quit'],
]);

export async function runCommand(host: Host, line: string): Promise<boolean> {
  const [, typed, argument] = /^(\S+)\s*([^]*)$/.exec(line.trim())!;
  const names = [...COMMANDS.keys()].filter((name) => name.startsWith(ALIASES.get(typed) ?? typed));
  if (names.length === 0) throw usage(`There is no command ${typed}. :help lists them.`);
  if (names.length > 1) throw usage(`${typed} could be ${names.join(' or ')}.`);
  const command = COMMANDS.get(names[0])!;
  const missing = argument === '' && command.argument?.includes('<');
  const surplus = argument !== '' && !command.argument && names[0] !== ':help';
  if (missing || surplus) throw usage(`Usage: ${names[0]} ${command.argument ?? ''}`.trim());
  return (await command.run(host, argument)) !== false;
}
