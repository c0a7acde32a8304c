import { redact } from '../config';

const MAY_HOLD_SECRET = /:\/\/|=/;
const MAX_TEXT = 8000;

/** Cuts at a space where it can, so that no half of a URL is left for `redact` to miss. */
export function clip(text: string): string {
  if (text.length <= MAX_TEXT) return text;
  const space = text.lastIndexOf(' ', MAX_TEXT);
  // A copy: a slice would keep the whole text alive.
  return Buffer.from(`${text.slice(0, space > MAX_TEXT / 2 ? space : MAX_TEXT)} …`).toString();
}

/** JSON with the passwords in its strings hidden. All that leaves the process goes through here. */
export function safeJson(value: unknown): string {
  const json = JSON.stringify(value);
  if (!MAY_HOLD_SECRET.test(json)) return json;
  return JSON.stringify(value, (_key, part: unknown) =>
    typeof part === 'string' && MAY_HOLD_SECRET.test(part) ? redact('', clip(part)) : part,
  );
}
