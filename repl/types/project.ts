import { dirname, join } from 'node:path';
import { create } from 'ts-node';
import ts from 'typescript';
import { packageFile } from '../../src/base/package-files';

/** The settings of the user's tsconfig.json that change what an entry means. */
function userOptions(folder: string): ts.CompilerOptions {
  try {
    const compiler = require.resolve('typescript');
    const { options } = create({ cwd: folder, compiler, transpileOnly: true }).config;
    const { paths, baseUrl, pathsBasePath } = options;
    return { paths, baseUrl, pathsBasePath };
  } catch {
    return {};
  }
}

function compilerOptions(folder: string): ts.CompilerOptions {
  const user = userOptions(folder);
  return {
    ...user,
    target: ts.ScriptTarget.ES2022,
    lib: ['lib.esnext.d.ts'],
    module: ts.ModuleKind.Preserve,
    moduleResolution: ts.ModuleResolutionKind.Bundler,
    moduleDetection: ts.ModuleDetectionKind.Force,
    paths: { ...user.paths, 'spark-ts': [packageFile('dist', 'types', 'index.d.ts')] },
    types: ['node'],
    typeRoots: [dirname(dirname(require.resolve('@types/node/package.json')))],
    strict: true,
    useUnknownInCatchVariables: false,
    allowJs: true,
    allowImportingTsExtensions: true,
    declaration: true,
    emitDeclarationOnly: true,
    skipLibCheck: true,
  };
}

/**
 * A language service over files that exist only in memory, as if in the working folder. Its one
 * root is the entry in hand, so a program holds only the earlier entries that this one imports.
 */
export class Project {
  readonly service: ts.LanguageService;
  readonly entryPath: string;
  private readonly files = new Map<string, { text: string; version: number }>();
  private options: ts.CompilerOptions;
  private version = 0;

  constructor(private readonly folder: string) {
    this.entryPath = join(folder, 'spark-shell-entry.ts');
    this.options = compilerOptions(folder);
    const host: ts.LanguageServiceHost = {
      getCompilationSettings: () => this.options,
      getProjectVersion: () => String(this.version),
      getScriptFileNames: () => [this.entryPath],
      getScriptVersion: (path) => String(this.files.get(path)?.version ?? 0),
      getScriptSnapshot: (path) => {
        const text = host.readFile(path);
        return text === undefined ? undefined : ts.ScriptSnapshot.fromString(text);
      },
      getCurrentDirectory: () => folder,
      getDefaultLibFileName: ts.getDefaultLibFilePath,
      fileExists: (path) => this.files.has(path) || ts.sys.fileExists(path),
      readFile: (path) => this.files.get(path)?.text ?? ts.sys.readFile(path),
      directoryExists: ts.sys.directoryExists,
      realpath: ts.sys.realpath,
      useCaseSensitiveFileNames: () => true,
    };
    this.service = ts.createLanguageService(host);
  }

  setPaths(paths: Record<string, string[]>): void {
    this.options = { ...this.options, paths: { ...this.options.paths, ...paths } };
    this.version++;
  }

  /** Adds a module beside the entry, and returns the specifier that imports it. */
  addModule(text: string, extension: '.ts' | '.d.ts'): string {
    const name = `spark-shell-entry-${this.files.size}`;
    this.files.set(join(this.folder, name + extension), { text, version: 0 });
    return `./${name}`;
  }

  /** Makes `text` the entry in hand. */
  open(text: string): { program: ts.Program; file: ts.SourceFile } {
    if (this.files.get(this.entryPath)?.text !== text) {
      this.files.set(this.entryPath, { text, version: ++this.version });
    }
    const program = this.service.getProgram()!;
    return { program, file: program.getSourceFile(this.entryPath)! };
  }
}
