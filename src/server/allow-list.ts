import { readdir, readFile, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { concatAST, GraphQLError, Kind, parse, print, separateOperations, visit, type DocumentNode } from 'graphql';
import { decodeText } from '../formats/text.js';
import { messageOf } from '../model/errors.js';
import { SetupError } from '../model/problems.js';
import { isRow } from '../model/types.js';

/** The only operations that may run. Layout, the order of fragments and the `__typename` that clients add do not count. */
export class AllowList {
  private constructor(private readonly signatures: ReadonlySet<string>) {}

  /** Reads `.graphql` files, and JSON manifests: a map or list of queries, or Apollo's `{ operations: [{ body }] }`. */
  static async read(path: string, watch: (file: string) => void): Promise<AllowList> {
    const found = await stat(path).catch(() => undefined);
    if (!found) throw new SetupError(`${path} does not exist. Name a file or folder of operations.`);
    const names = found.isDirectory() ? await readdir(path, { recursive: true }) : [''];
    const files = names
      .filter((name) => name === '' || /\.(graphql|gql|json)$/.test(name))
      .map((name) => join(path, name));
    const [documents, parts]: [DocumentNode[], DocumentNode[]] = [[], []];
    for (const file of files) {
      watch(file);
      const text = decodeText(await readFile(file));
      try {
        if (file.endsWith('.json')) documents.push(...queriesIn(JSON.parse(text)).map((query) => parse(query)));
        else parts.push(parse(text));
      } catch (error) {
        throw new SetupError(messageOf(error), { file, ...(error instanceof GraphQLError && error.locations?.[0]) });
      }
    }
    // Files may use each other's fragments, but two may name an operation alike.
    const all = concatAST(parts).definitions;
    const fragments = all.filter(({ kind }) => kind === Kind.FRAGMENT_DEFINITION);
    for (const operation of all.filter(({ kind }) => kind === Kind.OPERATION_DEFINITION)) {
      documents.push({ kind: Kind.DOCUMENT, definitions: [operation, ...fragments] });
    }
    return new AllowList(
      new Set(documents.flatMap((document) => Object.values(separateOperations(document)).map(signatureOf))),
    );
  }

  has(document: DocumentNode, operationName: string): boolean {
    const operation = separateOperations(document)[operationName];
    return operation !== undefined && this.signatures.has(signatureOf(operation));
  }
}

function queriesIn(manifest: unknown): string[] {
  const entries =
    isRow(manifest) && Array.isArray(manifest.operations) ? manifest.operations : Object.values(manifest ?? {});
  return entries.map((entry: unknown) => String(isRow(entry) ? entry.body : entry));
}

function signatureOf(document: DocumentNode): string {
  const bare = visit(document, {
    Field: ({ name, alias }) => (name.value === '__typename' && !alias ? null : undefined),
  });
  return bare.definitions.map(print).sort().join('\n');
}
