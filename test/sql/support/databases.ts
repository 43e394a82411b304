import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, it } from 'vitest';
import { gatewayWith } from '../../support/gateway.js';

/** Each opens a plain connection with its own driver: `query` gives rows, and `run` takes a whole script. */
const clients = {
  async sqlite(url) {
    const database = new (await import('libsql')).default(url.slice('sqlite:'.length));
    return {
      query: async (sql) => database.prepare(sql).all(),
      run: async (sql) => void database.exec(sql),
      close: async () => void database.close(),
    };
  },
  async postgres(url) {
    const client = new (await import('pg')).default.Client(url);
    await client.connect();
    const query = async (sql) => (await client.query(sql)).rows;
    return { query, run: query, close: () => client.end() };
  },
  async mysql(uri) {
    const client = await (await import('mysql2/promise')).createConnection({ uri, multipleStatements: true });
    const query = async (sql) => (await client.query(sql))[0];
    return { query, run: query, close: () => client.end() };
  },
  async mssql(url) {
    const { hostname, port, username, password, pathname, searchParams } = new URL(url);
    const pool = await new (await import('mssql')).default.ConnectionPool({
      server: hostname,
      port: Number(port) || 1433,
      user: decodeURIComponent(username),
      password: decodeURIComponent(password),
      database: pathname.slice(1),
      requestTimeout: 100_000,
      options: { encrypt: searchParams.get('encrypt') !== 'false', trustServerCertificate: true },
    }).connect();
    const query = async (sql) => [...((await pool.request().batch(sql)).recordset ?? [])];
    const run = async (script) => {
      for (const batch of script.split(/^\s*GO\s*$/m)) await query(batch);
    };
    return { query, run, close: () => pool.close() };
  },
};

/** How each dialect spells the types in the tests' tables. Text compares by code point, as the gateway's does. */
const spellings = {
  sqlite: { serial: 'INTEGER PRIMARY KEY', text: 'VARCHAR(60)', bool: 'BOOLEAN', timestamp: 'DATETIME' },
  postgres: { serial: 'SERIAL PRIMARY KEY', text: 'VARCHAR(60) COLLATE "C"', bool: 'BOOLEAN', timestamp: 'TIMESTAMP' },
  mysql: {
    serial: 'INT AUTO_INCREMENT PRIMARY KEY',
    text: 'VARCHAR(60) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin',
    bool: 'BOOLEAN',
    timestamp: 'DATETIME',
  },
  mssql: {
    serial: 'INT IDENTITY PRIMARY KEY',
    text: 'NVARCHAR(60) COLLATE Latin1_General_BIN2',
    bool: 'BIT',
    timestamp: 'DATETIME2(0)',
  },
};

const variables = { postgres: 'TEST_POSTGRES_URL', mysql: 'TEST_MYSQL_URL', mssql: 'TEST_MSSQL_URL' };
export const servers = Object.keys(variables);

async function createDatabase(dialect) {
  if (dialect === 'sqlite') {
    const folder = mkdtempSync(join(tmpdir(), 'tributary-'));
    return { url: `sqlite:${join(folder, 'test.db')}`, drop: async () => rmSync(folder, { recursive: true }) };
  }
  const name = `tributary_${randomBytes(6).toString('hex')}`;
  const url = new URL(process.env[variables[dialect]]);
  const admin = await clients[dialect](url.href);
  await admin.run(`CREATE DATABASE ${name}`);
  url.pathname = name;
  const drop = async () => {
    if (dialect === 'mssql') await admin.run(`ALTER DATABASE ${name} SET SINGLE_USER WITH ROLLBACK IMMEDIATE`);
    await admin.run(`DROP DATABASE ${name}${dialect === 'postgres' ? ' WITH (FORCE)' : ''}`);
    await admin.close();
  };
  return { url: url.href, drop };
}

/** Defines the same tests for each dialect, on a database of their own. A server without a URL is skipped. */
export function eachDialect(define, dialects = ['sqlite', ...servers]) {
  for (const dialect of dialects) {
    const variable = variables[dialect];
    if (variable && !process.env[variable]) {
      const required = Boolean(process.env.CI_SERVICES) && dialect !== 'mssql';
      (required ? it : it.skip)(`${dialect}: needs ${variable}`, () => {
        throw new Error(`${variable} must be set in CI.`);
      });
      continue;
    }
    describe(dialect, () => {
      let created;
      let client;
      const db = {
        dialect,
        ...spellings[dialect],
        get url() {
          return created.url;
        },
        query: (sql) => client.query(sql),
        run: (sql) => client.run(sql),
        /** This dialect's entry, or else `other`. */
        pick: (choices) => choices[dialect] ?? choices.other,
        /** A SELECT that keeps only its first rows. */
        top: (count, select) =>
          dialect === 'mssql' ? select.replace('SELECT', `SELECT TOP ${count}`) : `${select} LIMIT ${count}`,
        async insert(table, rows) {
          const literal = (value) => {
            if (typeof value === 'boolean') return dialect === 'postgres' ? value : Number(value);
            if (typeof value !== 'string') return String(value);
            return `'${(dialect === 'mysql' ? value.replaceAll('\\', '\\\\') : value).replaceAll("'", "''")}'`;
          };
          for (let from = 0; from < rows.length; from += 1000) {
            const values = rows.slice(from, from + 1000).map((row) => `(${Object.values(row).map(literal)})`);
            await client.run(`INSERT INTO ${table} (${Object.keys(rows[0])}) VALUES ${values}`);
          }
        },
        /** A gateway whose source `db` is this database. */
        gateway: (source, config = {}, files = {}) =>
          gatewayWith({ ...config, sources: { db: { type: 'sql', url: db.url, ...source } } }, files),
      };
      beforeAll(async () => {
        created = await createDatabase(dialect);
        client = await clients[dialect](created.url);
      });
      afterAll(async () => {
        await client?.close();
        await created?.drop();
      });
      define(db);
    });
  }
}

/** The types of a root field's arguments, or of an object type's fields, as GraphQL writes them. */
export function argumentTypes({ schema }, field) {
  const found = schema.getQueryType().getFields()[field] ?? schema.getMutationType().getFields()[field];
  const own = found.args.filter(({ name }) => !['where', 'orderBy', 'limit', 'offset'].includes(name));
  return Object.fromEntries(own.map(({ name, type }) => [name, String(type)]));
}

export function fieldTypes({ schema }, type) {
  return Object.fromEntries(
    Object.values(schema.getType(type).getFields()).map((field) => [field.name, String(field.type)]),
  );
}

export async function errorOf(gateway, query, variables) {
  const { errors = [] } = await gateway.execute({ query, variables });
  return { message: errors[0]?.message, ...errors[0]?.extensions };
}
