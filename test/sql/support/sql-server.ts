import { antlr4tsSQL, SQLDialect } from 'antlr4ts-sql';
import { expect, onTestFinished } from 'vitest';
import { gatewayWith } from '../../support/gateway.js';
import { tdsServer } from './tds-server.js';

const grammar = new antlr4tsSQL(SQLDialect.TSQL);

/** What ANTLR's T-SQL grammar finds wrong with a batch. */
export function syntaxErrors(text) {
  const errors = [];
  const listeners = [{ syntaxError: (_, __, line, column, message) => errors.push(`${line}:${column} ${message}`) }];
  const tokens = grammar.getTokens(text, listeners);
  grammar.getParseTree(grammar.getParser(tokens, listeners));
  return tokens.LA(1) === -1 ? errors : [...errors, 'Text is left over.'];
}

const texts = (count) => Object.fromEntries(Array.from({ length: count }, (_, index) => [`c${index}`, 'nvarchar']));
const textRows = (count, rows) => [
  { columns: texts(count), rows: rows.map((row) => row.map((value) => (value === null ? null : String(value)))) },
];
const parsed = new Set();

/**
 * A gateway on a stand-in for SQL Server, which knows the catalog below and runs no SQL: `answer` scripts the results.
 * When the test ends, every statement that the gateway sent must have valid syntax.
 *
 * - `tables`: `{ name: { columns: { name: type }, key, identity, foreign: [column, table, column] } }`
 * - `procedures`: `{ name: [[parameter, type, bytes, precision, scale, isOutput]] }`
 * - `describe(text)`: the columns of a statement that is not `SELECT *` from one table, or an error
 */
export async function sqlServerGateway(
  { tables = {}, procedures = {}, describe = () => ({}), level = 160, answer },
  source,
  config = {},
) {
  const server = await tdsServer((call) => {
    const { text, parameters } = call;
    const all = Object.entries(tables);
    if (text.includes('compatibility_level')) return textRows(1, [[level]]);
    if (text.includes('FROM sys.objects')) {
      const rows = all.flatMap(([name, { columns, key, identity }]) =>
        Object.keys(columns).map((column) => [
          'dbo',
          name,
          1,
          0,
          null,
          column,
          +(column === key),
          0,
          +(column === identity),
          +(column === identity),
          null,
        ]),
      );
      return textRows(11, rows);
    }
    if (text.includes('FROM sys.indexes')) {
      const rows = all.flatMap(([name, { key, foreign }]) => [
        ...(key ? [['dbo', name, 0, key, null, null, null]] : []),
        ...(foreign ? [['dbo', name, 1, foreign[0], 'dbo', foreign[1], foreign[2]]] : []),
      ]);
      return textRows(7, rows);
    }
    if (text.includes('sys.all_parameters')) return textRows(6, procedures[parameters[0].replace('dbo.', '')] ?? []);
    if (text.includes('sp_describe_undeclared_parameters')) {
      return [{ columns: { name: 'nvarchar', suggested_system_type_name: 'nvarchar' }, rows: [['@_p0', 'int']] }];
    }
    if (!text.includes('sp_describe_first_result_set')) return answer(call);
    const table = /^\s*SELECT \* FROM (?:\[dbo\]\.)?\[?(\w+)\]?$/.exec(parameters[0])?.[1];
    const columns = tables[table]?.columns ?? describe(parameters[0]);
    if (columns.error) return [columns];
    const rows = Object.entries(columns).map(([name, type]) => [false, name, type]);
    return [{ columns: { is_hidden: 'bit', name: 'nvarchar', system_type_name: 'nvarchar' }, rows }];
  });

  const sent = server.log;
  const gateway = await gatewayWith({ ...config, sources: { db: { type: 'sql', url: server.url, ...source } } });
  const described = sent.splice(0);
  onTestFinished(() => {
    for (const { text, parameters } of [...described, ...sent].filter((entry) => entry.parameters)) {
      const inner = [...text.matchAll(/(?:sp_executesql|@tsql =) @_p(\d+)/g)].map(([, index]) => parameters[index]);
      // A long batch repeats one line, so its first and last few stand for it.
      const lines = text.split('\n');
      for (const statement of [
        lines.length > 50 ? [...lines.slice(0, 3), ...lines.slice(-3)].join('\n') : text,
        ...inner,
      ]) {
        if (parsed.size !== parsed.add(statement).size) expect(syntaxErrors(statement), statement).toEqual([]);
      }
    }
  });
  return { gateway, sent, sockets: server.sockets };
}

/** Answers each command of a batch, which `each` is given the text and the values of. */
export function eachCommand({ text, parameters }, each) {
  if (!text.startsWith('BEGIN TRY')) return each(text, parameters);
  const results = [];
  for (const [, list] of text.matchAll(/sp_executesql ([^;]*);/g)) {
    const [statement, , ...values] = list.split(', ').map((name) => parameters[name.slice(3)]);
    results.push(...each(statement, values));
    if (results.at(-1)?.error) break;
    results.push({ columns: { _end: 'int' }, rows: [[0]] });
  }
  return results;
}
