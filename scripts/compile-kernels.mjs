// Compiles the AssemblyScript in src/io/scan/kernels/. The modules are committed, so that building
// the project needs no such compiler, and a test fails if they are out of date.
import { readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import asc from 'assemblyscript/asc';

const FOLDER = fileURLToPath(new URL('../src/io/scan/kernels', import.meta.url));
const FLAGS = '-O3 --converge --noAssert --runtime stub --enable simd --use abort='.split(' ');

/** Each file of built/ is made from the source of the same name. Gives their paths and texts. */
export async function compileKernels() {
  const built = [];
  for (const file of readdirSync(join(FOLDER, 'built'))) {
    let module;
    const writeFile = (_name, contents) => void (module = contents);
    // A source may add flags of its own, in a line such as `// asc --initialMemory 16`.
    const own =
      /^\/\/ asc (.*)/m.exec(readFileSync(join(FOLDER, file), 'utf8'))?.[1].split(' ') ?? [];
    const args = [file, '--baseDir', FOLDER, '--outFile', 'module.wasm', ...FLAGS, ...own];
    const { error, stderr } = await asc.main(args, { writeFile });
    if (error) throw new Error(`${file} does not compile:\n${stderr}`);
    const name = `${file.replace('.ts', '').toUpperCase()}_KERNELS`;
    const base64 = Buffer.from(module).toString('base64');
    const text = `// Made from ../${file} by \`npm run kernels\`.\nexport const ${name}: string =\n  '${base64}';\n`;
    built.push([join(FOLDER, 'built', file), text]);
  }
  return built;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  for (const [path, text] of await compileKernels()) writeFileSync(path, text);
}
