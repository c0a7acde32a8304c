// Hadoop's glob syntax: `*`, `?`, `[a-z]`, `[^a]`, `[!a]`, `{a,b}` and `\` to escape.

export function isGlob(text: string): boolean {
  return /[*?[{\\]/.test(text);
}

/** Splits at the commas that are outside braces. */
export function splitAtCommas(text: string): string[] {
  const parts = [''];
  let depth = 0;
  for (const token of text.match(/\\?./gsu) ?? []) {
    if (token === '{') depth++;
    if (token === '}' && depth > 0) depth--;
    if (token === ',' && depth === 0) parts.push('');
    else parts[parts.length - 1] += token;
  }
  return parts;
}

/** Writes out the choices that hold a slash, so that the rest can match one name at a time. */
export function expandPathChoices(pattern: string): string[] {
  let depth = 0;
  let start = 0;
  for (let i = 0; i < pattern.length; i++) {
    if (pattern[i] === '\\') i++;
    else if (pattern[i] === '{' && depth++ === 0) start = i;
    else if (pattern[i] === '}' && depth > 0 && --depth === 0) {
      const choices = pattern.slice(start + 1, i);
      if (!choices.includes('/')) continue;
      return splitAtCommas(choices).flatMap((choice) =>
        expandPathChoices(pattern.slice(0, start) + choice + pattern.slice(i + 1)),
      );
    }
  }
  return [pattern];
}

const literal = (char: string): string => `\\u{${char.codePointAt(0)!.toString(16)}}`;

function characterSet(token: string): string {
  const negated = /^\[[!^]/.test(token);
  const members = token
    .slice(negated ? 2 : 1, -1)
    .replace(/\\(.)|[^-]/gsu, (char, escaped?: string) => literal(escaped ?? char));
  return `[${negated ? '^' : ''}${members}]`;
}

/** Matches one name. Undefined if the pattern is not well formed. */
export function globExpression(pattern: string): RegExp | undefined {
  let depth = 0;
  const source = pattern.replace(/\[(?:\\.|[^\]\\])+\]|\*+|\\?./gsu, (token) => {
    if (token[0] === '*') return '.*';
    if (token === '?') return '.';
    if (token[0] === '[' && token.length > 1) return characterSet(token);
    if (token[0] === '\\' && token.length > 1) return literal(token.slice(1));
    if (token === '{') return (depth++, '(?:');
    if (token === '}' && depth > 0) return (depth--, ')');
    return token === ',' && depth > 0 ? '|' : literal(token);
  });
  try {
    return new RegExp(`^${source}$`, 'su');
  } catch {
    return undefined;
  }
}
