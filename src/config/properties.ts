import { readFileSync } from 'node:fs';
import { messageOf, SparkError } from '../base/errors';

/** A setting with the place that gave it. */
export interface GivenSetting {
  name: string;
  value: string;
  origin: string;
}

const ESCAPES: Readonly<Record<string, string>> = { t: '\t', n: '\n', r: '\r', f: '\f' };

/** Windows editors write a byte order mark, and PowerShell writes UTF-16. */
function decode(bytes: Buffer): string {
  if (bytes[0] === 0xfe && bytes[1] === 0xff && bytes.length % 2 === 0) bytes.swap16();
  const encoding = bytes[0] === 0xff && bytes[1] === 0xfe ? 'utf16le' : 'utf8';
  return bytes.toString(encoding).replace(/^\uFEFF/, '');
}

function unescape(text: string): string {
  return text.replace(/\\(?:u([0-9a-fA-F]{4})|(.))/gs, (_, code: string, character: string) =>
    code ? String.fromCharCode(parseInt(code, 16)) : (ESCAPES[character] ?? character),
  );
}

function continues(line: string): boolean {
  return /(?<!\\)(\\\\)*\\$/.test(line);
}

/** Reads Java's properties format, as Spark does, but with the line of each entry. */
export function readProperties(file: string): GivenSetting[] {
  let lines: string[];
  try {
    lines = decode(readFileSync(file)).split(/\r\n|\r|\n/);
  } catch (error) {
    throw new SparkError(
      'PROPERTIES_UNREADABLE',
      `Cannot read the properties file ${file}: ${messageOf(error)}`,
    );
  }
  const entries: GivenSetting[] = [];
  for (let index = 0; index < lines.length; index++) {
    const origin = `${file}:${index + 1}`;
    let line = lines[index].trimStart();
    if (line === '' || line[0] === '#' || line[0] === '!') continue;
    while (continues(line)) line = line.slice(0, -1) + (lines[++index] ?? '').trimStart();
    const [, name, value] = /^((?:\\.|[^\\\s=:])*)\s*[=:]?\s*(.*)$/s.exec(line) as string[];
    entries.push({ name: unescape(name), value: unescape(value.trimEnd()), origin });
  }
  return entries;
}
