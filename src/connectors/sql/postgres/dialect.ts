import { errorCode } from '../../../base/errors';
import type { Dialect } from '../dialect';
import { watchForLoss } from './cancel';
import { connect } from './connect';
import { syntax } from './selection';
import { PostgresSession } from './session';
import { encoderFor } from './write-values';

export const postgres: Dialect = {
  ...syntax,
  ignoresCase: false,
  beginWriting: 'BEGIN ISOLATION LEVEL READ COMMITTED',
  async connect(login, { settings }) {
    const client = await connect(login, settings.get('spark.files.timeout'));
    await watchForLoss(client);
    return new PostgresSession(client);
  },
  encoderFor,
  // It is starting or stopping, or has too many connections.
  isBusy: (error) => ['57P03', '53300'].includes(errorCode(error) ?? ''),
  isDeadlock: (error) => ['40P01', '40001'].includes(errorCode(error) ?? ''),
  isRepeatedKey: (error) => errorCode(error) === '21000',
  mergesKeys: () => false,
};
