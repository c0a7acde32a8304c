const { writeOutput } = require('./files');
const { exportsOf } = require('./runtime');

const kebabCase = (name) => name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);

/** Writes the small files that load the runtime: the library, and one for each entry point. */
async function buildStubs() {
  const [entries, names] = await Promise.all(['src/main.ts', 'src/index.ts'].map(exportsOf));
  for (const entry of entries.filter((name) => name !== 'library')) {
    writeOutput(
      `${kebabCase(entry)}.js`,
      `require('./runtime.js').${entry}(process.argv.slice(2));\n`,
    );
  }
  writeOutput('index.js', "module.exports = require('./runtime.js').library();\n");
  writeOutput(
    'index.mjs',
    [
      "import { createRequire } from 'node:module';",
      "const library = createRequire(import.meta.url)('./index.js');",
      `export const { ${names.join(', ')} } = library;`,
      'export default library;\n',
    ].join('\n'),
  );
}

module.exports = { buildStubs };
