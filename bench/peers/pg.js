// The floor for SQL: two prepared statements through pg, joined by hand.
import pg from 'pg';
import { serve } from './plain-server.js';

const pool = new pg.Pool({ connectionString: process.env.DATABASE_URL, max: 10 });
const rows = async (name, text, value) => (await pool.query({ name, text, values: [value] })).rows;

serve(async ({ variables: { page } }) => {
  const authors = await rows('authors', 'SELECT id, name FROM authors WHERE page = $1 ORDER BY id', page);
  const byId = new Map(authors.map((author) => [author.id, (author.books = [])]));
  const books = await rows('books', 'SELECT id, title, author_id FROM books WHERE author_id = ANY($1) ORDER BY id', [
    ...byId.keys(),
  ]);
  for (const { id, title, author_id: author } of books) byId.get(author).push({ id, title });
  return JSON.stringify({ data: { authors } });
});
