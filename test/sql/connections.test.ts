import { createServer } from 'node:net';
import { beforeAll, expect, it, vi } from 'vitest';
import { dataOf, gatewayWith } from '../support/gateway.js';
import { eachDialect, errorOf } from './support/databases.js';
import { watched } from './support/proxy.js';

eachDialect((db) => {
  const endless = db.pick({
    sqlite: 'WITH RECURSIVE c (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM c) SELECT MAX(n) AS n FROM c',
    postgres: 'SELECT 1 AS n FROM pg_sleep(50)',
    mysql: 'SELECT 1 AS n FROM item WHERE SLEEP(50) = 0',
    mssql:
      'SELECT COUNT_BIG(*) AS n FROM sys.all_columns a, sys.all_columns b, sys.all_columns c WHERE a.name + b.name > c.name',
  });
  const queries = { slow: endless, items: 'SELECT id FROM item WHERE id <= {most} ORDER BY id' };
  const expectWorking = async (gateway) =>
    expect(await dataOf(gateway, '{ items(most: 1) { id } }')).toEqual({ items: [{ id: 1 }] });

  beforeAll(async () => {
    await db.run('CREATE TABLE item (id INT PRIMARY KEY)');
    await db.insert(
      'item',
      Array.from({ length: 500 }, (_, index) => ({ id: index + 1 })),
    );
  });

  it('fails the request in flight when its connection drops, and serves the next', async () => {
    const link = await watched(db.url);
    const gateway = await db.gateway({ url: link.url, queries, operations: { slow: { kind: 'mutation' } } });
    const pending = errorOf(gateway, 'mutation { slow { n } }');
    await new Promise((resolve) => setTimeout(resolve, 200));
    link.cut();
    expect(await pending).toMatchObject({ code: 'UPSTREAM_UNAVAILABLE', source: 'db', operation: 'slow' });
    await expectWorking(gateway);
    link.cut();
    await expectWorking(gateway);
  });

  it('stops a statement at the time-out, and serves other requests meanwhile', async () => {
    const gateway = await db.gateway({
      queries: { ...queries, slow: endless.replace('AS n', 'AS timed') },
      timeout: 2,
    });
    const pending = errorOf(gateway, '{ slow { timed } }');
    await expectWorking(gateway);
    expect(await pending).toMatchObject({ code: 'UPSTREAM_TIMEOUT' });
    await expectWorking(gateway);
    const running = db.pick({
      postgres:
        "SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND state = 'active' AND query LIKE '%AS tim' || 'ed%'",
      mysql:
        "SELECT 1 FROM information_schema.PROCESSLIST WHERE DB = DATABASE() AND INFO LIKE CONCAT('%AS tim', 'ed%')",
    });
    if (running) await vi.waitFor(async () => expect(await db.query(running)).toEqual([]), 5000);
  });

  it('stops reading at limits.rows', async () => {
    const gateway = await db.gateway({ queries }, { limits: { rows: 100 } });
    expect(await errorOf(gateway, '{ items(most: 500) { id } }')).toMatchObject({
      code: 'LIMIT_EXCEEDED',
      limit: 'rows',
    });
    expect((await dataOf(gateway, '{ items(most: 100) { id } }')).items).toHaveLength(100);
  });

  it.runIf(db.dialect === 'postgres' || db.dialect === 'mysql')(
    'recovers when the server ends its sessions',
    async () => {
      const gateway = await db.gateway({ queries, operations: { slow: { kind: 'mutation' } } });
      const pending = errorOf(gateway, 'mutation { slow { n } }');
      await new Promise((resolve) => setTimeout(resolve, 200));
      if (db.dialect === 'postgres') {
        await db.query(
          'SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()',
        );
      } else {
        const sessions = await db.query(
          'SELECT ID FROM information_schema.PROCESSLIST WHERE DB = DATABASE() AND ID <> CONNECTION_ID()',
        );
        for (const { ID } of sessions) await db.run(`KILL ${ID}`).catch(() => {});
      }
      expect(await pending).toMatchObject({ code: 'UPSTREAM_UNAVAILABLE' });
      await expectWorking(gateway);
    },
  );
});

it.for(['postgres', 'mysql', 'mssql'])(
  'reports a %s server that hangs up as down, without its password',
  async (scheme) => {
    const server = createServer((socket) => socket.destroy());
    await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
    const url = `${scheme}://ada:hunter2@127.0.0.1:${server.address().port}/shop`;
    const outcome = await gatewayWith({ sources: { db: { type: 'sql', url, tables: true } } }).then(
      (gateway) => JSON.stringify(gateway.warnings),
      (error) => error.message,
    );
    server.close();
    expect(outcome).toContain('The connection to the database failed.');
    expect(outcome).not.toContain('hunter2');
  },
);
