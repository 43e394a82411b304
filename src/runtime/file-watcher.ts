import { stat } from 'node:fs/promises';

/**
 * Calls back when any of a set of files has changed and then kept still. It polls, since editors replace files, and
 * containers and network drives send no events.
 */
export class FileWatcher {
  #stamps = new Map<string, string>();
  #hasChanged = false;
  readonly #timer = setInterval(() => void this.#poll(), 150).unref();

  constructor(private readonly onChange: () => void) {}

  /** A file that is watched already keeps its stamp, so a change made during a reload is not missed. */
  async watch(files: Iterable<string>): Promise<void> {
    const stamps = [...files].map(async (file) => [file, this.#stamps.get(file) ?? (await stampOf(file))] as const);
    this.#stamps = new Map(await Promise.all(stamps));
  }

  close(): void {
    clearInterval(this.#timer);
    this.#stamps.clear();
    this.#hasChanged = false;
  }

  async #poll(): Promise<void> {
    const now = await Promise.all([...this.#stamps.keys()].map(async (file) => [file, await stampOf(file)] as const));
    const changed = now.filter(([file, stamp]) => this.#stamps.has(file) && this.#stamps.get(file) !== stamp);
    for (const [file, stamp] of changed) this.#stamps.set(file, stamp);
    if (changed.length === 0 && this.#hasChanged) this.onChange();
    this.#hasChanged = changed.length > 0;
  }
}

async function stampOf(file: string): Promise<string> {
  const found = await stat(file).catch(() => undefined);
  return found ? `${found.ino} ${found.size} ${found.mtimeMs}` : '';
}
