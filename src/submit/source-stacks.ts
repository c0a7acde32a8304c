import { mapPosition } from '../closure';

// The library's own frames would fill the usual ten, and push the user's line out.
const LEAST_FRAMES = 40;

const scripts = new Set<string>();

function withSourcePosition(stack: string, frame: NodeJS.CallSite): string {
  const script = frame.getFileName();
  if (!script || !scripts.has(script)) return stack;
  const [line, column] = [frame.getLineNumber() ?? 0, frame.getColumnNumber() ?? 0];
  const source = mapPosition(script, line, column);
  if (!source) return stack;
  return stack.replace(
    `${script}:${line}:${column}`,
    () => `${source.file}:${source.line}:${source.column}`,
  );
}

function plainStack(error: Error, frames: NodeJS.CallSite[]): string {
  return [Error.prototype.toString.call(error), ...frames].join('\n    at ');
}

/** Makes `error.stack` name the source lines of a registered script, for apps that print it. */
export function mapStacksOf(script: string): void {
  if (scripts.add(script).size > 1) return;
  Error.stackTraceLimit = Math.max(Error.stackTraceLimit, LEAST_FRAMES);
  const format: typeof Error.prepareStackTrace = Error.prepareStackTrace ?? plainStack;
  Error.prepareStackTrace = (error, frames) => {
    const stack: unknown = format(error, frames);
    return typeof stack === 'string' ? frames.reduce(withSourcePosition, stack) : stack;
  };
}
