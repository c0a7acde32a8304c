/** A line that cannot begin a statement, and so carries on the one before it. */
export const CONTINUATION =
  /^\s*(\.(?![.\d])|[?,|&*=]|[-+:<>/%]\s|!=|(else|catch|finally|instanceof|satisfies)\b|as\s+\w)/;

export function isCommand(text: string): boolean {
  return /^\s*:[a-z?]/i.test(text);
}
