import { randomUUID } from 'node:crypto';
import { mkdir, readFile, rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Catalog } from '../model/catalog.js';

const version = 1;

/** Keeps each source's catalog on disk, so that the schema stays whole when the source is down at the next start. */
export class LastGood {
  constructor(private readonly directory: string) {}

  async read(source: string, type: string): Promise<Catalog | undefined> {
    try {
      const stored = JSON.parse(await readFile(this.#file(source), 'utf8')) as Record<string, unknown>;
      return stored.version === version && stored.type === type ? (stored.catalog as Catalog) : undefined;
    } catch {
      return undefined;
    }
  }

  async write(source: string, type: string, catalog: Catalog): Promise<void> {
    const file = this.#file(source);
    const text = JSON.stringify({ version, type, catalog });
    if ((await readFile(file, 'utf8').catch(() => '')) === text) return;
    await mkdir(this.directory, { recursive: true });
    // Other workers write the same file, and a reader must never see half of it.
    const draft = `${file}.${randomUUID()}`;
    await writeFile(draft, text);
    await rename(draft, file);
  }

  #file(source: string): string {
    return join(this.directory, `${source}.catalog.json`);
  }
}
