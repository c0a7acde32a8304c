import { join } from 'node:path';
import { create } from 'ts-node';
import ts from 'typescript';
import type { TypeLocations } from './protocol';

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

function compilerOptions(folder: string, { paths, typeRoots }: TypeLocations): ts.CompilerOptions {
  const user = userOptions(folder);
  return {
    ...user,
    target: ts.ScriptTarget.ES2022,
    lib: ['lib.esnext.d.ts'],
    module: ts.ModuleKind.Preserve,
    moduleResolution: ts.ModuleResolutionKind.Bundler,
    moduleDetection: ts.ModuleDetectionKind.Force,
    paths: { ...user.paths, ...paths },
    types: ['node'],
    typeRoots,
    strict: true,
    useUnknownInCatchVariables: false,
    allowJs: true,
    allowImportingTsExtensions: true,
    declaration: true,
    emitDeclarationOnly: true,
    skipLibCheck: true,
    libReplacement: false,
  };
}

function remembering<T>(read: (path: string) => T): (path: string) => T {
  const known = new Map<string, T>();
  return (path) => {
    if (!known.has(path)) known.set(path, read(path));
    return known.get(path) as T;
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
  private resolutions: ts.ModuleResolutionCache;
  private version = 0;

  constructor(
    private readonly folder: string,
    locations: TypeLocations,
  ) {
    this.entryPath = join(folder, 'spark-shell-entry.ts');
    this.options = compilerOptions(folder, locations);
    this.resolutions = this.newResolutions();
    // Every entry makes a new program, which would look up and read all its files again.
    const readFile = remembering((path) => ts.sys.readFile(path));
    const host: ts.LanguageServiceHost & Pick<ts.CompilerHost, 'getModuleResolutionCache'> = {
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
      readFile: (path) => this.files.get(path)?.text ?? readFile(path),
      directoryExists: ts.sys.directoryExists,
      realpath: ts.sys.realpath,
      useCaseSensitiveFileNames: () => true,
      getModuleResolutionCache: () => this.resolutions,
      resolveModuleNameLiterals: (literals, from) => {
        // What an entry failed to import may exist by the next one.
        const cache = from === this.entryPath ? undefined : this.resolutions;
        return literals.map(({ text }) =>
          ts.resolveModuleName(text, from, this.options, host, cache),
        );
      },
    };
    this.service = ts.createLanguageService(host);
  }

  locate({ paths }: TypeLocations): void {
    this.options = { ...this.options, paths: { ...this.options.paths, ...paths } };
    this.resolutions = this.newResolutions();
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

  private newResolutions(): ts.ModuleResolutionCache {
    return ts.createModuleResolutionCache(this.folder, (name) => name, this.options);
  }
}
