const { join, relative } = require('node:path');
const ts = require('typescript');
const { root, writeOutput } = require('./files');

/** Writes dist/types: the declarations of src/index.ts and of what they refer to. */
function buildDeclarations() {
  const source = join(root, 'src');
  const { config } = ts.readConfigFile(join(root, 'tsconfig.json'), ts.sys.readFile);
  const options = {
    ...ts.convertCompilerOptionsFromJson(config.compilerOptions, root).options,
    typeRoots: [join(root, 'node_modules', '@types')],
    paths: undefined,
    noEmit: false,
    declaration: true,
    emitDeclarationOnly: true,
    // Checking is the job of `npm run typecheck`, and would triple the time.
    noCheck: true,
  };
  const files = new Set([join(source, 'index.ts')]);
  const host = ts.createCompilerHost(options);
  // Exports are annotated, so the types of packages are not needed: they are most of the work.
  host.resolveModuleNameLiterals = (names, importer) =>
    names.map(({ text }) =>
      text.startsWith('.') ? ts.resolveModuleName(text, importer, options, host) : {},
    );
  host.jsDocParsingMode = ts.JSDocParsingMode.ParseNone;
  const program = ts.createProgram([...files], options, host);
  for (const file of files) {
    const write = (name, text) => {
      writeOutput(join('types', relative(source, name)), text);
      for (const { fileName } of ts.preProcessFile(text).importedFiles) {
        if (!fileName.startsWith('.')) continue;
        files.add(
          ts.resolveModuleName(fileName, file, options, ts.sys).resolvedModule.resolvedFileName,
        );
      }
    };
    const { diagnostics } = program.emit(program.getSourceFile(file), write);
    if (diagnostics.length > 0) {
      throw new Error(ts.formatDiagnostics(diagnostics, host));
    }
  }
}

module.exports = { buildDeclarations };
