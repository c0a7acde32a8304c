/** Where the shell's text comes from: a terminal or a pipe. */
export interface Input {
  /** The next text to run, or `undefined` at the end. */
  read(): Promise<string | undefined>;
  /** The lines up to Ctrl-D, for `:paste`; `undefined` if the user thought better of it. */
  readBlock(): Promise<string | undefined>;
}

/** The candidates that could replace `word`, the end of the text before the cursor. */
export interface Completions {
  word: string;
  candidates: string[];
}
