const suites = {
  TEST_POSTGRES_URL: 'PostgreSQL',
  TEST_MYSQL_URL: 'MySQL or MariaDB',
  TEST_MSSQL_URL: 'a real SQL Server',
  TEST_REDIS_URL: 'Redis',
  CORPUS_DIR: 'public descriptions and Chinook',
};

/** Runs after the whole suite, so that it is the last thing read. */
export function teardown() {
  for (const [variable, subject] of Object.entries(suites)) {
    if (!process.env[variable]) console.warn(`Skipped the tests on ${subject}: set ${variable}.`);
  }
}
