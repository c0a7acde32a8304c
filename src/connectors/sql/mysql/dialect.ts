import { errorCode } from '../../../base/errors';
import type { Dialect } from '../dialect';
import { connect } from './connect';
import { syntax } from './selection';
import { MysqlSession } from './session';
import { encoderFor, holdsIntegers } from './values';

const BUSY = ['ER_CON_COUNT_ERROR', 'ER_SERVER_SHUTDOWN', 'PROTOCOL_CONNECTION_LOST'];

export const mysql: Dialect = {
  ...syntax,
  ignoresCase: true,
  beginWriting: 'START TRANSACTION',
  connect: (login, context) => MysqlSession.open(() => connect(login, context)),
  encoderFor,
  isBusy: (error) => BUSY.includes(errorCode(error) ?? ''),
  isDeadlock: (error) => errorCode(error) === 'ER_LOCK_DEADLOCK',
  isRepeatedKey: () => false,
  mergesKeys: (column) => !holdsIntegers(column),
};
