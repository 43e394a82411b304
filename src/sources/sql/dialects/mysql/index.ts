import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import type { ConnectionOptions } from 'mysql2';
import { didYouMean } from '../../../../model/suggest.js';
import { joinSql } from '../../sql-text.js';
import { formatOffset, offsetAt } from '../../values/time-zone.js';
import {
  assembleTables,
  badUrl,
  isNetworkError,
  limitOffset,
  parseServerUrl,
  returningClause,
  rowsOf,
  sortWithNullFlag,
} from '../common.js';
import type { Connection, Dialect, DialectOptions, Fault, Syntax, TableInfo } from '../dialect.js';
import { isLost, MysqlConnection } from './connection.js';
import { procedure } from './procedure.js';
import { typeFor } from './types.js';

const quote = (name: string): string => `\`${name.replaceAll('`', '``')}\``;

/** Two instants half a year apart, in seconds, which tell a zone with summer time from one without. */
const probes = [1_705_276_800, 1_721_001_600];

export function mysql(options: DialectOptions): Dialect {
  const address = connectionOptions(options);
  const lexicon = {
    backslashes: true,
    doubleQuotedStrings: true,
    backticks: true,
    hashComments: true,
    likeBackslash: true,
  };
  let isMariaDb = false;

  const connect = async (): Promise<Connection> => {
    const connection = new MysqlConnection(address);
    try {
      const offsets = probes.map((at) => `TIMESTAMPDIFF(SECOND, '1970-01-01', FROM_UNIXTIME(${at})) - ${at}`);
      // Outside strict mode the server would cut values short and report success.
      const [, , rows] = await connection.query(
        `SET autocommit = 1, sql_mode = CONCAT_WS(',', NULLIF(@@sql_mode, ''), 'STRICT_ALL_TABLES');
         SET @_ts = NULL /*M!100102 , max_statement_time = ${options.timeout} */ /*!50708 , max_execution_time = ${Math.ceil(options.timeout * 1000)} */;
         SELECT VERSION(), @@sql_mode, ${offsets.join(', ')}`,
      );
      const [version, mode, ...found] = rows![0] as unknown[];
      isMariaDb = String(version).includes('MariaDB');
      lexicon.backslashes = lexicon.likeBackslash = !String(mode).includes('NO_BACKSLASH_ESCAPES');
      lexicon.doubleQuotedStrings = !String(mode).includes('ANSI_QUOTES');
      connection.sessionZone = zoneWith(found.map(Number), options.timeZone);
      return connection;
    } catch (error) {
      await connection.close();
      throw error;
    }
  };

  const syntax: Syntax = {
    quote,
    renames: 'with',
    nestsWith: true,
    sortsByAliases: true,
    longestList: 20_000,
    sortTerm: sortWithNullFlag,
    page: limitOffset('18446744073709551615'),
    count: 'COUNT(*)',
    defaultRow: '() VALUES ()',
    returning(head, tail, columns, oneRow) {
      if (oneRow && columns.length === 1 && columns[0]!.autoIncrement) return 'insertId';
      return isMariaDb ? returningClause(head, tail, columns, quote) : undefined;
    },
    call(name, values, outputs) {
      const variable = (output: (typeof outputs)[number]): string => `@_o${outputs.indexOf(output)}`;
      const given = values.map(({ parameter, value }) => (parameter.mode === 'in' ? value! : [variable(parameter)]));
      const call = [`CALL ${name}(`, ...joinSql(given, ', '), ')'];
      if (outputs.length === 0) return [call];
      const starts = values.flatMap(({ parameter, value }) =>
        parameter.mode === 'in' ? [] : [[`${variable(parameter)} = `, ...(value ?? ['NULL'])]],
      );
      return [['SET ', ...joinSql(starts, ', ')], call, [`SELECT ${outputs.map(variable).join(', ')}`]];
    },
  };
  return {
    lexicon,
    syntax,
    connect,
    typeFor,
    classify,
    tables,
    procedure: (connection, name) => procedure(connection, name, lexicon),
  };
}

/** The session's zone is left as it is, since NOW() in the user's statements depends on it. */
function zoneWith(offsets: readonly number[], timeZone: string | undefined): string | undefined {
  if (timeZone && probes.every((at, index) => offsetAt(at * 1000, timeZone) === offsets[index])) return timeZone;
  if (offsets[0] !== offsets[1]) return undefined;
  return offsets[0] === 0 ? 'UTC' : formatOffset(offsets[0]!);
}

const sslModes = ['disabled', 'required', 'verify_ca', 'verify_identity'];
const knownOptions = ['user', 'password', 'socket', 'socketPath', 'ssl', 'useSSL', 'ssl-mode', 'sslMode', 'ssl-ca'];
/** JDBC's options for things that the gateway settles itself. */
const harmless =
  /^(charset|characterEncoding|useUnicode|autoReconnect|serverTimezone|allowPublicKeyRetrieval|allowMultiQueries|zeroDateTimeBehavior)$/i;

function connectionOptions({ url, timeout, directory }: DialectOptions): ConnectionOptions {
  const { options, ...address } = parseServerUrl(url);
  const stray = [...options.keys()].find((key) => !knownOptions.includes(key) && !harmless.test(key));
  if (stray !== undefined) {
    throw badUrl(
      `The URL has an unknown option.${didYouMean(stray, knownOptions) || ` It may have: ${knownOptions.join(', ')}.`}`,
    );
  }
  const switched = options.get('ssl') ?? options.get('useSSL');
  const implied =
    (switched !== null && !/^(false|0)$/i.test(switched)) || options.has('ssl-ca') ? 'verify_identity' : 'disabled';
  const mode = (options.get('ssl-mode') ?? options.get('sslMode') ?? implied).toLowerCase();
  if (!sslModes.includes(mode)) throw badUrl(`The URL's ssl-mode must be one of: ${sslModes.join(', ')}.`);
  const ssl = {
    rejectUnauthorized: mode.startsWith('verify'),
    verifyIdentity: mode === 'verify_identity',
    ca: authority(options.get('ssl-ca'), directory),
  };
  return {
    ...address,
    socketPath: options.get('socket') ?? options.get('socketPath') ?? undefined,
    connectTimeout: Math.min(timeout * 1000, 2 ** 31 - 1),
    ...(mode !== 'disabled' && { ssl }),
  };
}

function authority(file: string | null, directory: string): Buffer | undefined {
  try {
    return file === null ? undefined : readFileSync(resolve(directory, file));
  } catch {
    throw badUrl("The file in the URL's ssl-ca cannot be read. Paths are relative to the configuration file.");
  }
}

/** By the server's error number, and then by SQLSTATE. */
function classify(error: unknown): Fault {
  const { errno = 0, sqlState = '', message } = error as { errno?: number; sqlState?: string; message: string };
  const quoted = (pattern: RegExp): string | undefined => pattern.exec(message)?.[1];
  if ([1062, 1586].includes(errno)) return { kind: 'unique', name: quoted(/for key '([^']+)'$/) };
  if ([1216, 1217, 1451, 1452].includes(errno)) return { kind: 'foreignKey', name: quoted(/CONSTRAINT `([^`]+)`/) };
  if ([1048, 1364].includes(errno)) return { kind: 'notNull', name: quoted(/'([^']+)'/) };
  if ([3819, 4025].includes(errno)) return { kind: 'check', name: quoted(/[`']([^`']+)[`']/) };
  if (errno === 1644) return { kind: 'raised', message };
  if ([1969, 3024, 1317].includes(errno)) return { kind: 'timeout' };
  if ([1205, 1213].includes(errno)) return { kind: 'conflict' };
  if ([1044, 1045, 1049, 1698].includes(errno)) return { kind: 'login' };
  if ([1142, 1143, 1290, 1370].includes(errno)) return { kind: 'denied' };
  if ([1242, 1365, 1690].includes(errno)) return { kind: 'computation' };
  if ([1153, 1210, 1265, 1267, 1366, 1390, 1525].includes(errno) || sqlState.startsWith('22')) return { kind: 'value' };
  return { kind: errno === 1040 || isLost(error) || isNetworkError(error) ? 'unavailable' : 'other' };
}

async function tables(connection: Connection): Promise<TableInfo[]> {
  const own = 'WHERE TABLE_SCHEMA = DATABASE()';
  // Joining two of these views reads the second once for each row of the first.
  const listed = await rowsOf(
    connection,
    `SELECT TABLE_NAME, TABLE_TYPE, TABLE_COMMENT FROM information_schema.TABLES ${own}`,
  );
  const about = new Map(listed.map(([name, type, comment]) => [name, { type: String(type), comment }]));
  const columns = await rowsOf(
    connection,
    `SELECT TABLE_SCHEMA, TABLE_NAME, COLUMN_NAME, IS_NULLABLE = 'NO', COLUMN_DEFAULT IS NOT NULL,
       EXTRA LIKE '%auto_increment%', EXTRA REGEXP '(VIRTUAL|STORED) GENERATED', COLUMN_COMMENT
     FROM information_schema.COLUMNS ${own} ORDER BY ORDINAL_POSITION`,
  );
  const keys = await rowsOf(
    connection,
    `SELECT TABLE_SCHEMA, TABLE_NAME, CONSTRAINT_NAME, COLUMN_NAME, REFERENCED_TABLE_SCHEMA, REFERENCED_TABLE_NAME, REFERENCED_COLUMN_NAME
     FROM information_schema.KEY_COLUMN_USAGE ${own} AND (CONSTRAINT_NAME = 'PRIMARY' OR REFERENCED_TABLE_NAME IS NOT NULL)
     ORDER BY HEX(TABLE_NAME), CONSTRAINT_NAME, ORDINAL_POSITION`,
  );
  const described = columns.flatMap(([schema, name, ...column]) => {
    const table = about.get(name);
    if (!table || table.type === 'SEQUENCE') return [];
    const isView = table.type.includes('VIEW');
    return [[schema, name, true, isView, isView ? null : table.comment, ...column]];
  });
  return assembleTables(described, keys);
}
