import pg from 'pg';

export async function rowsOf(url, sql) {
  const client = new pg.Client(url);
  await client.connect();
  return (await client.query(sql).finally(() => client.end())).rows;
}

/** Runs `use` on a new database at TEST_POSTGRES_URL, made by a script and dropped afterwards. */
export async function withDatabase(script, use) {
  const server = process.env.TEST_POSTGRES_URL;
  const name = `tributary_bench_${process.pid}`;
  const url = Object.assign(new URL(server), { pathname: name }).href;
  await rowsOf(server, `CREATE DATABASE ${name}`);
  try {
    await rowsOf(url, script);
    return await use(url);
  } finally {
    await rowsOf(server, `DROP DATABASE ${name} WITH (FORCE)`);
  }
}
