import type { ThrownError } from '../task/task';

export function errorText({ name, message }: ThrownError): string {
  return name ? `${name}: ${message}` : message;
}
