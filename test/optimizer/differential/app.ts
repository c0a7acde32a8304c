// Writes cases as an app, and runs it with the optimizer on and off.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, mkdtempSync, openSync, readFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { format } from 'prettier';
import { projectRoot, writeFiles } from '../../support/commands';
import { loggingTo } from '../support';
import type { Case } from './case';

/** For each seed that was reached, a line for every result, error and warning. */
export type Observations = Map<number, string>;

export const UNFINISHED = 'The app hung or died here.';

const OBSERVE = JSON.stringify(join(projectRoot, 'test/optimizer/differential/observe.ts'));
/** An odd offset and summer time tell local time from UTC. */
const ZONE = 'America/St_Johns';
const CASES_PER_MODULE = 100;

export function writeApp(folder: string, cases: readonly Case[]): void {
  const modules: string[] = [];
  for (let start = 0; start < cases.length; start += CASES_PER_MODULE) {
    const some = cases.slice(start, start + CASES_PER_MODULE);
    const name = `cases-${modules.length}`;
    modules.push(join(folder, `${name}.ts`));
    const text = [
      `import { describe } from ${OBSERVE};`,
      ...some.map(({ code }) => code),
      `export default { ${some.map(({ seed }) => `case${seed}`).join(', ')} };`,
    ];
    writeFiles(folder, { [`${name}.ts`]: text.join('\n') });
  }
  const data = join(folder, 'data');
  for (const files of new Set(cases.map(({ files }) => files))) writeFiles(data, files);
  writeFiles(folder, {
    'app.ts': `import { observe } from ${OBSERVE};\nobserve(${JSON.stringify(data)}, ${JSON.stringify(modules)});\n`,
  });
}

/** With one executor, the same task always fails first. */
function command(folder: string, optimizer: boolean): string[] {
  const settings = [
    `spark.optimizer.enabled=${optimizer}`,
    'spark.optimizer.minInputSize=0',
    'spark.ui.enabled=false',
    ...(optimizer ? Object.entries(loggingTo(join(folder, 'events'))) : []).map((entry) =>
      entry.join('='),
    ),
  ];
  const flags = ['--master', 'local[1]', ...settings.flatMap((setting) => ['--conf', setting])];
  return [join(projectRoot, 'bin', 'spark-submit'), ...flags, join(folder, 'app.ts')];
}

export async function runApp(
  folder: string,
  optimizer: boolean,
  timeout: number,
): Promise<Observations> {
  // A file, since a full pipe would drop warnings.
  const log = join(folder, `${optimizer ? 'on' : 'off'}.log`);
  const fd = openSync(log, 'a');
  const env = { ...process.env, TZ: ZONE };
  const app = spawn(process.execPath, command(folder, optimizer), {
    env,
    stdio: ['ignore', fd, fd],
    timeout,
    killSignal: 'SIGKILL',
  });
  await once(app, 'exit').finally(() => closeSync(fd));
  const [before, ...sections] = readFileSync(log, 'utf8').split(/^## /m);
  if (sections.length === 0) throw new Error(`The app did not start:\n${before}`);
  const observations: Observations = new Map();
  for (const [index, section] of sections.entries()) {
    const [name, ...lines] = section.trimEnd().split('\n');
    if (name === 'end') break;
    if (index === sections.length - 1) lines.push(UNFINISHED);
    observations.set(Number(name.replace('case', '')), lines.join('\n'));
  }
  return observations;
}

/** Leaves one case as an app of its own, and says how to run it. */
export async function reproduction(failed: Case): Promise<string> {
  const folder = mkdtempSync(join(tmpdir(), `spark-ts-seed-${failed.seed}-`));
  const code = await format(failed.code, { parser: 'babel', singleQuote: true, printWidth: 100 });
  writeApp(folder, [{ ...failed, code }]);
  return `${code}\nRun it, and again with enabled=false:\nTZ=${ZONE} ${command(folder, true)
    .map((word) => (word.includes('[') ? `'${word}'` : word))
    .join(' ')}`;
}
