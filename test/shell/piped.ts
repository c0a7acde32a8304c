import { sparkShell, type RunOptions } from '../support/commands';

export interface Transcript {
  status: number | null;
  /** The lines of stdout. */
  out: string[];
  /** Stderr after the banner. */
  err: string;
}

/** Pipes text into a shell. */
export async function piped(
  input: string,
  { args = [], ...options }: RunOptions & { args?: string[] } = {},
): Promise<Transcript> {
  const { status, stdout, stderr } = await sparkShell(['--master', 'local[2]', ...args], {
    ...options,
    input,
  });
  const err = stderr.replace(/Welcome to [^]*?\n\n/, '');
  return { status, out: stdout.split('\n').slice(0, -1), err };
}

/** A session written as it would look on a screen: what follows `> ` or `| ` is the input. */
export function session(text: string): { input: string; out: string[] } {
  const lines = text.replace(/^\n|\n *$/g, '').split('\n');
  const indent = lines[0].search(/\S/);
  const flush = lines.map((line) => line.slice(indent));
  const isInput = (line: string) => /^[>|]( |$)/.test(line);
  return {
    input: flush
      .filter(isInput)
      .map((line) => `${line.slice(2)}\n`)
      .join(''),
    out: flush.filter((line) => !isInput(line)),
  };
}
