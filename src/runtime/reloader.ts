import { Report } from '../config/report.js';
import type { ConfigInput } from '../config/schema.js';
import { closeGraph } from '../graph/build-graph.js';
import { closeQuietly, describeSource } from '../graph/open-source.js';
import { canonical } from '../model/canonical.js';
import { messageOf } from '../model/errors.js';
import { formatProblem } from '../model/problems.js';
import { Secrets } from '../telemetry/secrets.js';
import { build, type Build } from './build.js';
import { FileWatcher } from './file-watcher.js';
import type { GatewayOptions } from './options.js';
import { fixedSettings, openShared, type Shared } from './shared.js';
import { Version } from './version.js';

/** Keeps a version in service, and replaces it on request, when a file changes, or when a source that was down is back. */
export class Reloader {
  #queue: Promise<unknown> = Promise.resolve();
  #retryTimer: NodeJS.Timeout | undefined;
  #isClosed = false;
  readonly #tasks = new Set<Promise<unknown>>();
  readonly #watcher: FileWatcher | undefined;

  private constructor(
    private readonly input: string | ConfigInput,
    private readonly options: GatewayOptions,
    readonly shared: Shared,
    public current: Version,
    private files: Set<string>,
  ) {
    this.#watcher = options.watch ? new FileWatcher(() => void this.reload().catch(() => {})) : undefined;
  }

  static async start(input: string | ConfigInput, options: GatewayOptions): Promise<Reloader> {
    const [secrets, files] = [new Secrets(), new Set<string>()];
    const first = await build(input, { ...options, secrets, files });
    let shared: Shared | undefined;
    try {
      shared = await openShared(first.loaded.config, options, secrets);
      const reloader = new Reloader(input, options, shared, await Version.start(first, shared, options), files);
      await reloader.#settle(first);
      return reloader;
    } catch (error) {
      await Promise.all([closeGraph(first.graph), shared?.close()]);
      throw error;
    }
  }

  /** Rejects, and keeps the version in service, if the new one cannot be built. */
  reload(): Promise<void> {
    const reloading = this.#queue.then(() => (this.#isClosed ? undefined : this.#replace()));
    this.#queue = reloading.catch(() => {});
    return reloading;
  }

  async close(seconds: number): Promise<void> {
    this.#isClosed = true;
    this.#watcher?.close();
    clearTimeout(this.#retryTimer);
    await this.#queue;
    await Promise.all([this.current.retire(seconds), ...this.#tasks]);
    await this.shared.close();
  }

  async #replace(): Promise<void> {
    const { log, secrets } = this.shared;
    const files = new Set<string>();
    const old = this.current;
    let next: Build | undefined;
    try {
      next = await build(this.input, { ...this.options, secrets, files });
      // A source that works must not be traded for one that could not start.
      const lost = [...next.graph.sources.values()].find(
        ({ name, down }) =>
          down && old.build.graph.sources.get(name)?.down === undefined && old.build.graph.sources.has(name),
      );
      if (lost) throw new Error(`source "${lost.name}": ${lost.down!.reason}`);
      this.current = await Version.start(next, this.shared, this.options);
    } catch (error) {
      if (next) await closeGraph(next.graph);
      log('error', `The reload failed, so the previous schema stays.\n${messageOf(error)}`);
      await this.#watcher?.watch(new Set([...this.files, ...files]));
      throw error;
    }
    if (canonical(fixedSettings(old.build.loaded.config)) !== canonical(fixedSettings(next.loaded.config))) {
      log('warn', 'Changes to "cache", "telemetry" and "server.metrics" take effect at the next start.');
    }
    this.files = files;
    this.#track(old.retire(600));
    await this.#settle(next);
    log('info', 'Reloaded.');
  }

  async #settle(made: Build): Promise<void> {
    for (const warning of made.warnings) this.shared.log('warn', formatProblem(warning));
    await this.#watcher?.watch(this.files);
    this.#remember(made);
    clearTimeout(this.#retryTimer);
    this.#retryLater(made, 500);
  }

  /** Keeps the catalogs for a start at which their sources are down. */
  #remember({ graph, lastGood }: Build): void {
    for (const { name, type, catalog, down } of graph.sources.values()) {
      const writing = down ? undefined : lastGood?.write(name, type, catalog);
      this.#track(
        writing?.catch((error) =>
          this.shared.log('debug', `The description of "${name}" cannot be kept: ${messageOf(error)}`),
        ),
      );
    }
  }

  #retryLater(made: Build, milliseconds: number): void {
    const down = made.loaded.sources.filter(({ name }) => made.graph.sources.get(name)?.down);
    if (down.length === 0 || this.#isClosed) return;
    const opening = { loaded: made.loaded, report: new Report(made.report.config), files: new Set<string>() };
    const retry = async (): Promise<void> => {
      const tries = await Promise.allSettled(
        down.map(async (source) => closeQuietly((await describeSource(source, opening))[0])),
      );
      if (this.current.build === made && tries.some(({ status }) => status === 'fulfilled'))
        await this.reload().catch(() => {});
      if (this.current.build === made) this.#retryLater(made, Math.min(milliseconds * 1.5, 10_000));
    };
    this.#retryTimer = setTimeout(() => void retry(), milliseconds).unref();
  }

  #track(task: Promise<unknown> | undefined): void {
    if (!task) return;
    this.#tasks.add(task);
    void task.finally(() => this.#tasks.delete(task));
  }
}
