import type pg from 'pg';
import { joinSql, type Bind } from '../../sql-text.js';
import { doubleQuote, limitOffset, parseServerUrl, returningClause } from '../common.js';
import type { Dialect, DialectOptions, Fault, Lateral, Syntax } from '../dialect.js';
import { procedure, tables } from './catalog.js';
import { PostgresConnection } from './connection.js';
import { typeFor } from './types.js';
import { wireText } from './wire.js';

/** Each bind's values travel as one array, so the statement's text is the same for any number of calls. */
const keys: Lateral['keys'] = (binds) => {
  // Arrays of arrays must be rectangular, so a list travels as its text.
  const isNested = ({ type, form }: Bind): boolean => form === 'list' || type.element !== undefined;
  const arrays = binds.map((bind, index): Bind[] => {
    const nested = isNested(bind);
    const type = { scalar: bind.type.scalar, native: `${nested ? 'text' : bind.type.native}[]` };
    return [
      { type, value: (scope) => scope.keys!.map((values) => (nested ? wireText(values[index]!) : values[index]!)) },
    ];
  });
  const names = binds.map((_, index) => `_p${index}`);
  return {
    from: ['unnest(', ...joinSql(arrays, ', '), `) WITH ORDINALITY AS _k (${names.join(', ')}, _n)`],
    ordinal: '_k._n',
    values: binds.map((bind, index) => {
      const value = `_k._p${index}`;
      if (bind.form === 'list') return `SELECT unnest(${value}::${bind.type.native}[])`;
      return isNested(bind) ? `(${value}::${bind.type.native})` : `(${value})`;
    }),
  };
};

const syntax: Syntax = {
  quote: doubleQuote,
  renames: 'alias',
  nestsWith: true,
  sortTerm: (expression, descending) => (descending ? `${expression} DESC` : expression),
  page: limitOffset('ALL'),
  count: 'COUNT(*)',
  defaultRow: 'DEFAULT VALUES',
  returning: (head, tail, columns) => returningClause(head, tail, columns),
  lateral: { join: 'CROSS JOIN LATERAL', keepsOrder: true, keys },
  call(name, values) {
    const given = values.map(({ parameter, byName, value }) => [
      byName ? `${doubleQuote(parameter.name)} => ` : '',
      ...(value ?? [`NULL::${parameter.declaration}`]),
    ]);
    return [[`CALL ${name}(`, ...joinSql(given, ', '), ')']];
  },
};

export function postgres(options: DialectOptions): Dialect {
  // `user@/database` leaves the host to a `host` option, which is how a socket is named.
  parseServerUrl(options.url.replace('@/', '@localhost/'));
  return {
    lexicon: { dollarQuotes: true, nestedComments: true, likeBackslash: true, foldsToLower: true },
    syntax,
    strictParameters: true,
    connect: () => PostgresConnection.open(options),
    typeFor,
    classify,
    tables,
    procedure,
  };
}

/** By SQLSTATE: appendix A of PostgreSQL's manual. */
function classify(error: unknown): Fault {
  const { code = '', constraint: name, column, message, routine } = error as pg.DatabaseError;
  if (code === '23505' || code === '23P01') return { kind: 'unique', name };
  if (code === '23503' || code === '23001') return { kind: 'foreignKey', name };
  if (code === '23502') return { kind: 'notNull', name: column };
  if (code === '23514') return { kind: 'check', name };
  if (code === 'P0001' || routine === 'exec_stmt_raise') return { kind: 'raised', message };
  if (/^(21|22012|2201[EF])/.test(code)) return { kind: 'computation' };
  if (code.startsWith('22')) return { kind: 'value' };
  if (code === '57014' || code === '55P03') return { kind: 'timeout' };
  if (code.startsWith('40')) return { kind: 'conflict' };
  if (code.startsWith('28') || code === '3D000') return { kind: 'login' };
  if (code === '42501' || code === '25006') return { kind: 'denied' };
  return { kind: /^(08|57P|53300)/.test(code) ? 'unavailable' : 'other' };
}
