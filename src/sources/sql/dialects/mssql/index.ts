import { joinSql, type Bind } from '../../sql-text.js';
import type { Wire } from '../../values/sql-type.js';
import { isNetworkError, rowsOf, sortWithNullFlag } from '../common.js';
import type { Connection, Dialect, DialectOptions, Fault, Lateral, Syntax } from '../dialect.js';
import { parseAddress } from './address.js';
import { listFromJson, toJson } from './batch.js';
import { procedure, tables } from './catalog.js';
import { MssqlConnection } from './connection.js';
import { installExactReader } from './exact-values.js';
import { typeFor, type Charset } from './types.js';

const quote = (name: string): string => `[${name.replaceAll(']', ']]')}]`;

/** All the calls' values travel as one JSON parameter, so the limit of 2,100 parameters does not arise. */
const keys: Lateral['keys'] = (binds) => {
  const json: Bind = {
    type: { scalar: 'String', native: 'nvarchar(max)' },
    value: (scope) => JSON.stringify(scope.keys!.map((values, index) => toJson([index + 1, ...values] as Wire))),
  };
  const columns = binds.map(({ type, form }, index) =>
    form === 'list'
      ? `, _a${index} nvarchar(max) '$[${index + 1}]' AS JSON`
      : `, _a${index} ${type.native} '$[${index + 1}]'`,
  );
  return {
    from: ['OPENJSON(', json, `) WITH (_n int '$[0]'${columns.join('')}) AS _k`],
    ordinal: '_k._n',
    values: binds.map(({ type, form }, index) =>
      form === 'list' ? listFromJson(`_k._a${index}`, type) : `_k._a${index}`,
    ),
  };
};

const common: Syntax = {
  quote,
  renames: 'alias',
  nestsWith: false,
  sortTerm: sortWithNullFlag,
  page: (limit, offset, ordered) => [
    `${ordered ? '' : ' ORDER BY (SELECT NULL)'} OFFSET `,
    offset ?? '0',
    ' ROWS',
    ...(limit ? [' FETCH NEXT ', limit, ' ROWS ONLY'] : []),
  ],
  count: 'COUNT_BIG(*)',
  defaultRow: 'DEFAULT VALUES',
  // The driver's own count is wrong under NOCOUNT, and includes the work of triggers.
  countSuffix: '\n; SELECT @@ROWCOUNT AS _count',
  // A table with triggers takes OUTPUT only with INTO.
  returning: (head, tail, columns) => [
    `DECLARE @_keys TABLE (${columns.map(({ name, type }) => `${quote(name)} ${type.declared ?? type.native}`).join(', ')}); `,
    ...head,
    ` OUTPUT ${columns.map(({ name }) => `INSERTED.${quote(name)}`).join(', ')} INTO @_keys `,
    ...tail,
    '; SELECT * FROM @_keys',
  ],
  call(name, values, outputs) {
    const variable = (output: (typeof outputs)[number]): string => `@_o${outputs.indexOf(output)}`;
    const declarations = values.flatMap(({ parameter, value }) =>
      parameter.mode === 'in'
        ? []
        : [`DECLARE ${variable(parameter)} ${parameter.declaration} = `, ...(value ?? ['NULL']), '; '],
    );
    const given = values.map(({ parameter, byName, value }) => [
      byName ? `@${parameter.name} = ` : '',
      ...(parameter.mode === 'in' ? value! : [`${variable(parameter)} OUTPUT`]),
    ]);
    const results = outputs.map((output) => `${variable(output)} AS ${quote(output.name)}`).join(', ');
    return [[...declarations, `EXEC ${name} `, ...joinSql(given, ', '), results && `; SELECT ${results}`]];
  },
};

export function mssql({ url, timeout }: DialectOptions): Dialect {
  const milliseconds = Math.min(Math.ceil(timeout * 1000), 2 ** 31 - 1);
  const address = parseAddress(url);
  const options = { appName: 'tributary', ...address.options };
  const config = { connectionTimeout: milliseconds, ...address, options, requestTimeout: milliseconds };
  const charset: Charset = { codepage: undefined };
  let syntax: Syntax | undefined;
  installExactReader();

  const connect = async (): Promise<Connection> => {
    const connection = new MssqlConnection(config, charset);
    try {
      await connection.open();
      if (!syntax) {
        const [row] = await rowsOf(connection, 'SELECT compatibility_level FROM sys.databases WHERE name = DB_NAME()');
        // OPENJSON needs level 130.
        syntax =
          Number(row?.[0]) >= 130 ? { ...common, lateral: { join: 'CROSS APPLY', keepsOrder: false, keys } } : common;
      }
      return connection;
    } catch (error) {
      await connection.close();
      throw error;
    }
  };
  return {
    lexicon: { brackets: true, nestedComments: true, batches: true },
    get syntax() {
      return syntax ?? common;
    },
    connect,
    typeFor: (scalar, sqlName) => typeFor(charset, scalar, sqlName),
    classify,
    tables,
    procedure: (connection, name) => procedure(connection, name, charset),
  };
}

const valueErrors = [220, 232, 241, 242, 245, 248, 295, 2628, 8114, 8115, 8152, 8169];

/** By the server's message number, or else the driver's code. */
function classify(error: unknown): Fault {
  const { number, code, message } = error as { number?: unknown; code?: string; message: string };
  const quoted = (pattern: RegExp): string | undefined => pattern.exec(message)?.[1];
  if (typeof number !== 'number') {
    if (code === 'ELOGIN') return { kind: 'login' };
    if (code === 'ETIMEOUT' && (error as Error).name === 'RequestError') return { kind: 'timeout' };
    if (code === 'EPARAM') return { kind: 'value' };
    const lost = /^E(SOCKET|CLOSE|CONNCLOSED|NOTOPEN|INSTLOOKUP|TIMEOUT|INVALIDSTATE)$/.test(String(number ?? code));
    return {
      kind: lost || isNetworkError(error) || (error as Error).name === 'ConnectionError' ? 'unavailable' : 'other',
    };
  }
  if (number === 2601 || number === 2627) return { kind: 'unique', name: quoted(/(?:constraint|index) '([^']+)'/) };
  // One number stands for both kinds; the keyword is the same in every language.
  if (number === 547) return { kind: /\bCHECK\b/.test(message) ? 'check' : 'foreignKey', name: quoted(/"([^"]+)"/) };
  if (number === 515) return { kind: 'notNull', name: quoted(/'([^']+)'/) };
  if (number >= 50_000) return { kind: 'raised', message };
  if (number === 1205 || number === 1222 || number === 3960) return { kind: 'conflict' };
  if (number === 229 || number === 230 || number === 3906) return { kind: 'denied' };
  if ([512, 517, 535, 537, 8134].includes(number)) return { kind: 'computation' };
  if (number === 596 || number === 6005) return { kind: 'unavailable' };
  return { kind: valueErrors.includes(number) ? 'value' : 'other' };
}
