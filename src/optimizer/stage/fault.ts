import { log } from '../../base/log';
import { Unsupported } from '../code/unsupported';

let hasWarned = false;

/** No job need fail for a fault of the optimizer's own. */
export function fault(error: unknown): Unsupported {
  const message = 'The optimizer met a fault, so a stage runs as written. Please report it';
  if (!hasWarned) log('WARN', `${message}: ${(error as Error).stack}`);
  hasWarned = true;
  return new Unsupported('met a fault in the optimizer');
}
