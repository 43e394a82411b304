# Runs the SQL tests against real servers, SQL Server among them:
#
#   docker compose run --rm sql-tests
#
# Starting the SQL Server image accepts Microsoft's licence for its Developer edition.
services:
  postgres:
    image: postgres:15
    environment: { POSTGRES_PASSWORD: tributary }
    healthcheck: { test: pg_isready -h 127.0.0.1 -U postgres, interval: 2s, retries: 60 }

  mariadb:
    image: mariadb:10.11
    environment: { MARIADB_ROOT_PASSWORD: tributary }
    healthcheck: { test: healthcheck.sh --connect --innodb_initialized, interval: 2s, retries: 60 }

  mssql:
    image: mcr.microsoft.com/mssql/server:2022-latest
    platform: linux/amd64
    environment: { ACCEPT_EULA: 'Y', MSSQL_SA_PASSWORD: Tributary-test-1 }
    healthcheck:
      test: /opt/mssql-tools18/bin/sqlcmd -C -S localhost -U sa -P Tributary-test-1 -Q 'SELECT 1'
      interval: 3s
      retries: 60

  sql-tests:
    image: node:20
    working_dir: /project
    # The second volume keeps the container's Linux packages apart from the checkout's.
    volumes: ['.:/project', /project/node_modules]
    command: sh -c 'npm ci --ignore-scripts && npx vitest run test/sql'
    environment:
      TEST_POSTGRES_URL: postgres://postgres:tributary@postgres/postgres
      TEST_MYSQL_URL: mysql://root:tributary@mariadb/mysql
      TEST_MSSQL_URL: mssql://sa:Tributary-test-1@mssql/master?trustServerCertificate=true
    depends_on:
      postgres: { condition: service_healthy }
      mariadb: { condition: service_healthy }
      mssql: { condition: service_healthy }
