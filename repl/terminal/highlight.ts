import type { Palette, Style } from './colours';

const KEYWORDS =
  'abstract as async await break case catch class const continue declare default delete do else ' +
  'enum export extends finally for from function if implements import in instanceof interface ' +
  'let namespace new of private protected public readonly return static super switch this throw ' +
  'try type typeof var void while yield';

const TOKENS: [Style | undefined, RegExp][] = [
  ['bold', /^:[a-z]+/],
  ['dim', /\/\/.*|\/\*[^]*?(?:\*\/|$)/],
  ['green', /'(?:\\.|[^'\\\n])*'?|"(?:\\.|[^"\\\n])*"?|`(?:\\[^]|[^`\\])*`?/],
  ['red', /\/(?<=[(,=] ?\/)(?:\\.|\[(?:\\.|[^\]\\\n])*\]|[^/\\\n[])+\/[a-z]*/],
  ['yellow', /\b(?:\d[\w]*(?:\.\d\w*)?|true|false|null|undefined)\b/],
  ['magenta', new RegExp(`(?<![.$])\\b(?:${KEYWORDS.replaceAll(' ', '|')})\\b(?!:)`)],
  [undefined, /[\w$]+/],
];

const TOKEN = new RegExp(TOKENS.map(([, pattern]) => `(${pattern.source})`).join('|'), 'g');

/** The style of each UTF-16 unit of some TypeScript. */
export function stylesOf(code: string): (Style | undefined)[] {
  const styles = new Array<Style | undefined>(code.length);
  for (const match of code.matchAll(TOKEN)) {
    const [style] = TOKENS[match.slice(1).findIndex((group) => group !== undefined)];
    styles.fill(style, match.index, match.index + match[0].length);
  }
  return styles;
}

export function highlight(code: string, palette: Palette): string {
  const styles = stylesOf(code);
  let painted = '';
  for (let start = 0, end = 1; start < code.length; end++) {
    if (end < code.length && styles[end] === styles[start]) continue;
    painted += palette.paint(styles[start], code.slice(start, end));
    start = end;
  }
  return painted;
}

/** The text so far of the string that `code` ends in, with its opening quote. */
export function openString(code: string): string | undefined {
  const last = [...code.matchAll(TOKEN)].at(-1);
  if (!last || last.index + last[0].length < code.length || !/^['"`]/.test(last[0])) return;
  const unescaped = last[0].replace(/\\[^]/g, '');
  return unescaped.length > 1 && unescaped.endsWith(last[0][0]) ? undefined : last[0];
}
