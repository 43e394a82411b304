import { join } from 'node:path';
import Database from 'libsql';
import { folderWith } from './folder.js';

/** The URL of a new SQLite database made by a script, and a way to read it directly. */
export function sqliteWith(script: string) {
  const file = join(folderWith(), 'test.db');
  const run = (use) => {
    const database = new Database(file);
    try {
      return use(database);
    } finally {
      database.close();
    }
  };
  run((database) => database.exec(script));
  return { url: `sqlite:${file}`, rows: (sql: string) => run((database) => database.prepare(sql).all()) };
}
