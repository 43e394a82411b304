import { GatewayError } from '../../model/errors.js';
import type { Fault } from './dialects/dialect.js';

const constraints = {
  unique: 'The change breaks a unique constraint%: such a row already exists.',
  foreignKey:
    'The change breaks a foreign key constraint%: a row that it refers to is missing, or rows still refer to it.',
  notNull: 'The change breaks a not-null constraint%: a value is required.',
  check: 'The change breaks a check constraint%.',
};

/** A failure that one call's own values caused, and that says nothing of the other calls in its batch. */
export class CallFault extends GatewayError {}

/** What a client may learn of a failure. The database's own message can quote SQL, so it goes to the log alone. */
export function errorFor(fault: Fault, cause: unknown): GatewayError {
  switch (fault.kind) {
    case 'unique':
    case 'foreignKey':
    case 'notNull':
    case 'check': {
      const message = constraints[fault.kind].replace('%', () => (fault.name ? ` (${fault.name})` : ''));
      return new GatewayError('BAD_USER_INPUT', message, { cause, extensions: { constraint: fault.kind } });
    }
    case 'value':
      return new CallFault(
        'BAD_USER_INPUT',
        'The database refused a value: it is malformed, too long or out of range.',
        { cause },
      );
    case 'raised':
      return new CallFault('UPSTREAM_ERROR', fault.message, { cause });
    case 'computation':
      return new CallFault('UPSTREAM_ERROR', 'The database could not compute a value for a row.', { cause });
    case 'timeout':
      return new GatewayError('UPSTREAM_TIMEOUT', 'The statement took too long, and was stopped.', { cause });
    case 'unavailable':
      return new GatewayError('UPSTREAM_UNAVAILABLE', 'The connection to the database failed.', { cause });
    case 'login':
      return new GatewayError('UPSTREAM_UNAVAILABLE', 'The database refused the login, or does not exist.', {
        cause,
        retryable: false,
      });
    case 'conflict':
      return new GatewayError('UPSTREAM_ERROR', 'The statement met another transaction. Try again.', {
        cause,
        retryable: true,
      });
    case 'denied':
      return new GatewayError('UPSTREAM_ERROR', 'The database does not permit this.', { cause });
    case 'other':
      return new GatewayError('UPSTREAM_ERROR', 'The database could not run the statement.', { cause });
  }
}

/** Says which of a write's rows failed. `row` is NaN for one that the caller did not give. */
export function atRow(error: unknown, row: number): unknown {
  if (
    Number.isNaN(row) ||
    !(error instanceof GatewayError) ||
    !['BAD_USER_INPUT', 'UPSTREAM_ERROR'].includes(error.code)
  )
    return error;
  const details = { ...error.details, extensions: { ...error.details.extensions, row } };
  return new GatewayError(error.code, `rows[${row}]: ${error.message}`, details);
}
