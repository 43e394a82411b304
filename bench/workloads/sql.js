import { atMost, compare } from '../lib/load.js';
import { startPeer } from '../lib/peers.js';
import { withDatabase } from '../lib/postgres.js';
import { startTributary } from '../lib/server-process.js';

const tables = `
CREATE TABLE authors AS SELECT id, 'Author ' || id AS name, id / 50 AS page FROM generate_series(0, 4999) id;
CREATE TABLE books AS SELECT id, 'Book ' || id AS title, id / 4 AS author_id FROM generate_series(0, 19999) id;
ALTER TABLE authors ADD PRIMARY KEY (id); ALTER TABLE books ADD PRIMARY KEY (id);
CREATE INDEX ON authors (page); CREATE INDEX ON books (author_id); ANALYZE`;

const query = 'query($page: Int!) { authors(page: $page) { id name books { id title } } }';
const range = (start, count) => Array.from({ length: count }, (_, index) => start + index);
const author = (id) => ({
  id,
  name: `Author ${id}`,
  books: range(id * 4, 4).map((book) => ({ id: book, title: `Book ${book}` })),
});

/** 50 authors and their 200 books from PostgreSQL. The database's own CPU is not counted. */
export async function sql() {
  if (!process.env.TEST_POSTGRES_URL) return { skipped: 'set TEST_POSTGRES_URL' };
  return withDatabase(tables, async (url) => {
    const queries = {
      authors: 'SELECT id, name FROM authors WHERE page = {page} ORDER BY id',
      books: 'SELECT id, title FROM books WHERE author_id = {author} ORDER BY id',
    };
    const references = [
      { from: 'db.authors', field: 'books', to: 'db.books', filter: '{!target.author!} == {!source.id!}' },
    ];
    const servers = {
      pg: await startPeer('pg', { DATABASE_URL: url }),
      Tributary: await startTributary({ sources: { db: { type: 'sql', url, queries } }, references }),
    };
    const table = await compare(servers, {
      requestAt: (index) => ({ query, variables: { page: index % 100 } }),
      expectedAt: (index) => ({ authors: range((index % 100) * 50, 50).map(author) }),
    });
    return { table, targets: [atMost('SQL join: Tributary ÷ pg', table.Tributary['CPU µs'] / table.pg['CPU µs'], 2)] };
  });
}
