import { messageOf } from '../../base/errors';

export function notJson(error: unknown): string {
  return `this is not valid JSON (${messageOf(error).replace(/ \(line \d+ column \d+\)/, '')}).`;
}
