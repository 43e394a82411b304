import { existsSync } from 'node:fs';
import { mkdir, writeFile } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import type { GraphQLSchema } from 'graphql';
import { closeGraph } from '../../graph/build-graph.js';
import { counted } from '../../model/counted.js';
import { messageOf } from '../../model/errors.js';
import type { SourceNode } from '../../model/graph.js';
import { formatProblem, SetupError, type Problem } from '../../model/problems.js';
import { exampleQuery } from '../../pages/example-query.js';
import { build, type Build } from '../../runtime/build.js';
import { label, paint, print, say, withProgress } from '../terminal.js';
import { configText } from './config-text.js';
import { detect } from './detect.js';
import type { Draft } from './draft.js';
import { Project } from './project.js';
import { suggestBatches, suggestReferences } from './suggestions.js';

/** A source as it was built alone, so that a fault in one hides nothing of the others. */
interface Trial {
  readonly draft: Draft;
  readonly node?: SourceNode;
  readonly schema?: GraphQLSchema;
  readonly warnings: number;
  readonly errors: readonly Problem[];
}

export async function init(args: readonly string[], { config }: { readonly config: string }): Promise<number> {
  if (existsSync(config)) {
    throw new SetupError(`${config} exists, and is never overwritten. Write another with -c, and copy from that.`);
  }
  if (!/\.ya?ml$/i.test(config)) throw new SetupError('init writes YAML. Give -c a name that ends in .yaml.');
  const project = await Project.open(dirname(resolve(config)));
  const reading = detect(args, project).then((found) => Promise.all(found.map((draft) => tryOut(draft, project))));
  const trials = await withProgress('Reading the sources', reading);
  const nodes = trials.flatMap(({ node }) => node ?? []);
  const drafts = trials.map((trial) => completed(trial, nodes));
  const references = suggestReferences(nodes);

  const written = await save(config, configText(drafts, references, project.directory), project);
  const width = Math.max(...drafts.map(({ name }) => name.length));
  for (const { draft, node, warnings } of trials) {
    const counts = node ? [counted(node.operations.size, 'operation')] : [];
    if (node && warnings > 0) counts.push(counted(warnings, 'warning'));
    print(`  ${paint('bold', draft.name.padEnd(width))}  ${[draft.what, ...counts].join(', ')}`);
  }
  print(`\nWrote ${written.join(', ')}.`);
  if (references.length > 0) print(`The comments in ${config} suggest references.`);
  for (const { draft, errors } of trials) {
    if (draft.todo) say(`${label('warning', process.stderr)} source "${draft.name}": ${draft.todo}`);
    for (const error of errors) say(`${label('error', process.stderr)} ${formatProblem(error)}`);
  }
  print(nextSteps(config, trials, drafts));
  return trials.some(({ errors }) => errors.length > 0) ? 1 : 0;
}

async function tryOut(draft: Draft, { directory, environment }: Project): Promise<Trial> {
  const { name, settings, todo } = draft;
  if (todo && settings.type === 'sql') return { draft, warnings: 0, errors: [] };
  let built: Build;
  try {
    built = await build({ sources: { [name]: { type: '', ...settings } } }, { directory, environment });
  } catch (error) {
    if (!(error instanceof SetupError)) throw error;
    const errors = error.problems.map((problem) => ({ ...problem, setting: undefined }));
    return { draft, warnings: 0, errors };
  }
  await closeGraph(built.graph);
  const node = built.graph.sources.get(name)!;
  if (!node.down && node.operations.size === 0) {
    const message = `source "${name}" has no operation that can be offered. ${built.warnings[0]?.message ?? ''}`;
    return { draft, warnings: 0, errors: [{ message: message.replace(` source "${name}":`, '').trim() }] };
  }
  if (!node.down) return { draft, node, schema: built.schema, warnings: built.warnings.length, errors: [] };
  const { message } = built.warnings.findLast((warning) => warning.message.endsWith(' It is left out for now.'))!;
  return { draft, warnings: 0, errors: [{ message: message.replace(/ It is left out for now\.$/, '') }] };
}

/** Adds what follows from the source's operations, and from those of the others. */
function completed({ draft, node }: Trial, nodes: readonly SourceNode[]): Draft {
  if (!node) return draft;
  const rootsOf = ({ operations }: SourceNode): string[] =>
    [...operations.values()].map(({ kind, field }) => `${kind} ${field}`);
  const others = new Set(nodes.filter((other) => other !== node).flatMap(rootsOf));
  const prefix = rootsOf(node).some((root) => others.has(root)) ? { prefix: `${draft.name}_` } : {};
  const operations = suggestBatches(node);
  const why = 'These look-ups could share one call, if the list returns the rows with the keys that it is given.';
  const batching = Object.keys(operations).length > 0 ? [{ why, settings: { operations } }] : [];
  return { ...draft, settings: { ...draft.settings, ...prefix }, hints: [...(draft.hints ?? []), ...batching] };
}

async function save(config: string, text: string, project: Project): Promise<string[]> {
  try {
    await mkdir(project.directory, { recursive: true });
    const others = await project.save();
    await writeFile(config, text, { flag: 'wx' });
    return [config, ...others];
  } catch (error) {
    throw new SetupError(`Cannot write ${config}: ${messageOf(error)}`);
  }
}

function nextSteps(config: string, trials: readonly Trial[], drafts: readonly Draft[]): string {
  const named = config === 'tributary.yaml' ? '' : ` -c ${/^[\w./-]+$/.test(config) ? config : `"${config}"`}`;
  const steps = [`check${named}`, `dev${named}`];
  const index = trials.findIndex(({ schema, draft }) => schema && !draft.todo);
  if (index >= 0) {
    const query = exampleQuery(trials[index]!.schema!);
    const prefix = query === '{ __typename }' ? '' : ((drafts[index]!.settings.prefix as string | undefined) ?? '');
    steps.splice(1, 0, `query${named} '${query.replace('{ ', `{ ${prefix}`)}'`);
  }
  return `\nNext:\n${steps.map((step) => `  npx tributary ${step}`).join('\n')}`;
}
