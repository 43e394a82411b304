import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { dataOf } from '../support/gateway.js';
import { eachDialect } from './support/databases.js';

// Luis Rocha's Chinook sample database: github.com/lerocha/chinook-database.
const folder = join(process.env.CORPUS_DIR ?? '', 'sql');
const scripts = { sqlite: 'Sqlite', postgres: 'PostgreSql', mysql: 'MySql', mssql: 'SqlServer' };

if (!process.env.CORPUS_DIR || !existsSync(folder)) it.skip('Chinook: needs CORPUS_DIR', () => {});
else eachDialect(defineTests);

function defineTests(db) {
  /** The PostgreSQL edition writes `ArtistId` as `artist_id`. */
  const spell = (text) =>
    db.dialect === 'postgres'
      ? text.replace(/\b([A-Z][a-z]+)+\b/g, (name) => name.replace(/(?!^)[A-Z]/g, '_$&').toLowerCase())
      : text;
  const direct = (sql) => db.query(spell(sql));
  const ask = async (gateway, query) => dataOf(gateway, spell(query));

  beforeAll(async () => {
    const script = readFileSync(join(folder, `Chinook_${scripts[db.dialect]}.sql`), 'utf8');
    // What comes before the first table drops and creates a database called Chinook.
    const tables = script.slice(script.indexOf('CREATE TABLE'));
    await db.run(db.dialect === 'sqlite' ? `BEGIN; ${tables}; COMMIT` : tables);
  });

  it('follows foreign keys to the rows that a join gives', async () => {
    const { rows } = await ask(
      await db.gateway({ tables: true }),
      '{ rows: Artist { name: Name albums: Album { tracks: Track { id: TrackId price: UnitPrice genre: Genre { name: Name } } } } }',
    );
    const found = rows.flatMap(({ name, albums }) =>
      albums.flatMap(({ tracks }) => tracks.map(({ id, price, genre }) => [name, id, price, genre.name])),
    );
    const expected =
      await direct(`SELECT a.Name AS artist, TrackId AS id, UnitPrice AS price, g.Name AS genre FROM Artist a
      JOIN Album b ON b.ArtistId = a.ArtistId JOIN Track t ON t.AlbumId = b.AlbumId JOIN Genre g ON g.GenreId = t.GenreId
      ORDER BY a.ArtistId, b.AlbumId, TrackId`);
    expect(found).toHaveLength(3503);
    expect(found).toEqual(
      expected.map(({ artist, id, price, genre }) => [artist, id, Number(price).toFixed(2), genre]),
    );
  });

  it('reads every column of every table', async () => {
    const gateway = await db.gateway({ tables: true });
    const lists = Object.values(gateway.schema.getQueryType().getFields()).filter(({ type }) =>
      String(type).startsWith('['),
    );
    expect(lists).toHaveLength(11);
    for (const { name } of lists) {
      const expected = await db.query(`SELECT * FROM ${name}`);
      const { rows } = await dataOf(gateway, `{ rows: ${name} { ${Object.keys(expected[0])} } }`);
      expect(rows).toHaveLength(expected.length);
    }
  });

  it('answers hand-written statements, batched, as the database does for each', async () => {
    const favourites = spell(
      db.top(
        3,
        `SELECT g.Name AS genre, SUM(l.Quantity * l.UnitPrice) AS spent, COUNT(*) AS tracks
        FROM Invoice i, InvoiceLine l, Track t, Genre g
        WHERE l.InvoiceId = i.InvoiceId AND t.TrackId = l.TrackId AND g.GenreId = t.GenreId AND i.CustomerId = '{who}'
          AND i.InvoiceDate >= '2022-01-01' GROUP BY g.Name ORDER BY COUNT(*) DESC, g.Name`,
      ),
    );
    const customers = spell("SELECT CustomerId AS id FROM Customer WHERE Email LIKE '%{part}%' ORDER BY LastName, id");
    const reference = {
      from: 'db.customers',
      field: 'favourites',
      to: 'db.favourites',
      filter: '{!target.who!} == {!source.id!}',
    };
    const gateway = await db.gateway({ queries: { customers, favourites } }, { references: [reference] });
    const plain = (rows) => rows.map(({ genre, spent, tracks }) => [genre, Number(spent).toFixed(2), Number(tracks)]);
    const expected = [];
    for (const { id } of await db.query(customers.replace('{part}', '.com'))) {
      expected.push([id, plain(await db.query(favourites.replace("'{who}'", id)))]);
    }
    const found = await dataOf(gateway, '{ customers(part: ".com") { id favourites { genre spent tracks } } }');
    expect(expected.length).toBeGreaterThan(20);
    expect(found.customers.map(({ id, favourites: rows }) => [id, plain(rows)])).toEqual(expected);
  });
}
