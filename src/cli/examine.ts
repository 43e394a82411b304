import type { GraphQLSchema } from 'graphql';
import type { LoadedConfig } from '../config/load.js';
import type { Report } from '../config/report.js';
import { closeGraph } from '../graph/build-graph.js';
import { testConnection, type Connection } from '../graph/test-connection.js';
import type { Graph, SourceNode } from '../model/graph.js';
import { SetupError, type Problem, type SettingPath } from '../model/problems.js';
import { adviceFor } from '../references/advice.js';
import { build } from '../runtime/build.js';
import { Secrets } from '../telemetry/secrets.js';
import { changesBetween, readSchema, type Change } from './breaking-changes.js';
import { isEcho, withoutFaults } from './without-faults.js';

export interface SourceFinding {
  readonly name: string;
  readonly type: string;
  readonly operations: number;
  /** `broken` has errors of its own, which kept it from being tested. */
  readonly connection: Connection | { readonly state: 'broken' | 'skipped' };
}

/** What `check` finds. With `--json`, this is its output. */
export interface Findings {
  readonly ok: boolean;
  readonly errors: readonly Problem[];
  readonly warnings: readonly Problem[];
  readonly sources: readonly SourceFinding[];
  /** Absent unless the schema was compared with another. */
  readonly breaking?: readonly Change[];
}

export interface Question {
  readonly config: string;
  readonly against?: string;
  readonly offline?: boolean;
}

/** Builds the gateway and tests its sources, going on past every problem that it can. */
export function examine(question: Question): Promise<Findings> {
  return new Examination(question).run();
}

class Examination {
  readonly #secrets = new Secrets();
  readonly #errors: Problem[] = [];
  readonly #warnings: Problem[] = [];
  /** Undefined until a build has got as far as opening them. */
  #sources: SourceFinding[] | undefined;
  #isWhole = true;

  constructor(private readonly question: Question) {}

  async run(): Promise<Findings> {
    const schema = await this.#build([]);
    const breaking = await this.#compare(schema);
    return {
      ok: this.#errors.length === 0 && !breaking?.length,
      errors: this.#shown(this.#errors),
      warnings: this.#shown(this.#warnings),
      sources: this.#sources ?? [],
      breaking,
    };
  }

  /** A missing variable or a misshapen section stops a build early, so it is tried again without those. */
  async #build(faults: readonly SettingPath[]): Promise<GraphQLSchema | undefined> {
    try {
      const { graph, schema } = await build(this.question.config, {
        secrets: this.#secrets,
        revise: (config) => withoutFaults(config, faults),
        inspect: (...built) => this.#inspect(...built),
      });
      await closeGraph(graph);
      return faults.length === 0 ? schema : undefined;
    } catch (error) {
      const fresh = problemsOf(error).filter(({ setting }) => !isEcho(setting, faults));
      this.#errors.push(...fresh);
      const more = fresh.flatMap(({ setting }) => (setting?.length ? [setting] : []));
      return this.#sources || more.length === 0 ? undefined : this.#build([...faults, ...more]);
    }
  }

  async #inspect(graph: Graph, loaded: LoadedConfig, report: Report): Promise<void> {
    this.#warnings.push(...report.warnings);
    for (const reference of graph.references) {
      const advice = reference.implicit ? undefined : adviceFor(reference);
      if (advice) this.#warnings.push({ ...reference.place, message: `${reference.title}: ${advice}` });
    }
    const findings = Object.entries(loaded.config.sources).map(async ([name, written]): Promise<SourceFinding> => {
      const node = graph.sources.get(name);
      const connection = node ? await this.#test(node, loaded, report) : { state: 'broken' as const };
      if (!node || node.down) this.#isWhole = false;
      return { name, type: written.type, operations: node?.operations.size ?? 0, connection };
    });
    this.#sources = await Promise.all(findings);
  }

  async #test(node: SourceNode, { config }: LoadedConfig, report: Report): Promise<SourceFinding['connection']> {
    const { name, down } = node;
    if (down) {
      // The build makes only a warning of a back end that is down, since the gateway would serve the rest.
      const at = this.#warnings.findIndex(({ message }) => message.startsWith(`source "${name}": ${down.reason}`));
      if (at < 0) return { state: 'broken' };
      this.#warnings.splice(at, 1);
    } else if (this.question.offline) return { state: 'skipped' };
    const connection = await testConnection(node, config.limits);
    if (connection.state !== 'down') return connection;
    const message = this.#secrets.redact(connection.message);
    const key = ['url', 'baseUrl', 'endpoint', 'spec', 'wsdl', 'file'].find((one) => one in config.sources[name]!);
    const fix = `Check ${key ? `"${key}"` : 'its address'} and the credentials, and that it is running.`;
    const place = report.place({ setting: ['sources', name, ...(key ? [key] : [])] });
    this.#errors.push({ ...place, message: `source "${name}": ${message} ${fix}` });
    return { state: 'down', message };
  }

  async #compare(schema: GraphQLSchema | undefined): Promise<readonly Change[] | undefined> {
    const { against: file } = this.question;
    if (file === undefined) return undefined;
    const old = await readSchema(file).catch((error: unknown) => void this.#errors.push(...problemsOf(error)));
    if (!old) return undefined;
    // A source that could not be read would look like fields removed, or hide the fields that were.
    if (!schema || !this.#isWhole) {
      this.#warnings.push({ file, message: 'was not compared, because of the errors.' });
      return undefined;
    }
    const { breaking, dangerous } = changesBetween(old, schema, file);
    this.#warnings.push(...dangerous);
    return breaking;
  }

  #shown(problems: readonly Problem[]): Problem[] {
    return [...new Map(problems.map((problem) => [JSON.stringify(problem), problem])).values()]
      .map((problem) => ({ ...problem, message: this.#secrets.redact(problem.message) }))
      .sort((a, b) => (a.file ?? '').localeCompare(b.file ?? '') || (a.line ?? 0) - (b.line ?? 0));
  }
}

function problemsOf(error: unknown): readonly Problem[] {
  if (error instanceof SetupError) return error.problems;
  throw error;
}
