import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { create } from 'tar';
import { expect, onTestFinished } from 'vitest';
import { folderWith, type Outcome, sparkSubmit } from '../support/commands';

type Files = Record<string, string | Uint8Array>;

/** An app that prints what `expression` gives on the driver and in a task. */
export function printsTwice(imports: string, expression: string): string {
  return `import { SparkContext } from 'spark-ts';
${imports}
const sc = new SparkContext('local', 'test');
console.log(${expression}, sc.parallelize([0], 1).map(() => ${expression}).first());`;
}

export interface Project {
  folder: string;
  env: NodeJS.ProcessEnv;
  submit(...args: string[]): Promise<Outcome>;
  /** Runs an app that must succeed, and gives its stdout. */
  output(...args: string[]): Promise<string>;
}

/** A folder to submit from, with a cache, settings and npm configuration of its own. */
export function project(files: Files, extraEnv: NodeJS.ProcessEnv = {}): Project {
  const folder = folderWith(files);
  const home = folderWith();
  const env = {
    SPARK_TS_CACHE_DIR: join(home, 'cache'),
    SPARK_CONF_DIR: join(folder, 'conf'),
    npm_config_cache: join(home, 'npm'),
    npm_config_userconfig: join(home, 'npmrc'),
    npm_config_offline: String(extraEnv.npm_config_registry === undefined),
    npm_config_noproxy: '127.0.0.1',
    ...extraEnv,
  };
  const submit = (...args: string[]) => sparkSubmit(args, { cwd: folder, env });
  const output = async (...args: string[]) => {
    const { status, stdout, stderr } = await submit(...args);
    expect(status, stderr).toBe(0);
    return stdout.trimEnd();
  };
  return { folder, env, submit, output };
}

export interface Package {
  manifest: { name: string; version: string; [field: string]: unknown };
  code: string;
}

export function npmPackage(nameAndVersion: string, code: string, fields: object = {}): Package {
  const [, name, version] = /^(.+)@(.+)$/.exec(nameAndVersion) as string[];
  return { manifest: { name, version, ...fields }, code };
}

/** The files of a package, below `folder`. */
export function filesOf(folder: string, { manifest, code }: Package): Files {
  return { [`${folder}/package.json`]: JSON.stringify(manifest), [`${folder}/index.js`]: code };
}

export function tarballOf(files: Files): Buffer {
  return create(
    { cwd: folderWith(files), gzip: true, sync: true },
    Object.keys(files),
  ).read() as Buffer;
}

/** An npm registry on loopback, for the length of the running test. */
export async function registryOf(
  ...packages: Package[]
): Promise<{ url: string; requests: string[] }> {
  const tarballs = packages.map((entry) => tarballOf(filesOf('package', entry)));
  const requests: string[] = [];
  const server = createServer((request, response) => {
    const path = decodeURIComponent(request.url as string).slice(1);
    requests.push(path);
    if (path.endsWith('.tgz')) return void response.end(tarballs[parseInt(path)]);
    const versions = packages
      .map(({ manifest }, index) => ({ ...manifest, dist: { tarball: `${url}/${index}.tgz` } }))
      .filter(({ name }) => name === path);
    response.writeHead(versions.length > 0 ? 200 : 404, { 'content-type': 'application/json' });
    const byVersion = Object.fromEntries(versions.map((entry) => [entry.version, entry]));
    response.end(
      JSON.stringify({
        name: path,
        versions: byVersion,
        'dist-tags': { latest: versions.at(-1)?.version },
      }),
    );
  });
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  onTestFinished(() => void server.close());
  return { url, requests };
}
