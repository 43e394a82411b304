import { readFile } from 'node:fs/promises';
import {
  buildClientSchema,
  buildSchema,
  findBreakingChanges,
  findDangerousChanges,
  GraphQLError,
  isEnumType,
  type GraphQLSchema,
  type IntrospectionQuery,
} from 'graphql';
import { decodeText } from '../formats/text.js';
import { messageOf } from '../model/errors.js';
import { SetupError, type Problem } from '../model/problems.js';

export interface Change extends Problem {
  /** graphql-js's name for this kind of change, such as `FIELD_REMOVED`. */
  readonly type: string;
}

export interface Changes {
  readonly breaking: readonly Change[];
  /** Valid queries stay valid, but a client may not expect them: a new enum value, for one. */
  readonly dangerous: readonly Change[];
}

/** Reads a schema that clients rely on: SDL, or the JSON of an introspection query. */
export async function readSchema(file: string): Promise<GraphQLSchema> {
  const fix = `Save one with "tributary schema > ${file}".`;
  try {
    const text = decodeText(await readFile(file));
    const json = /^\s*\{\s*"/.test(text) && (JSON.parse(text) as IntrospectionQuery & { data?: IntrospectionQuery });
    // A subgraph's SDL uses directives that it does not define.
    const schema = json ? buildClientSchema(json.data ?? json) : buildSchema(text, { assumeValidSDL: true });
    if (!schema.getQueryType()) throw new Error('It has no Query type.');
    return schema;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') throw new SetupError(`does not exist. ${fix}`, { file });
    const place = error instanceof GraphQLError ? error.locations?.[0] : undefined;
    const reason = messageOf(error).slice(0, 200).replace(/\.?$/, '.');
    throw new SetupError(`This is not a GraphQL schema. ${reason} ${fix}`, { file, ...place });
  }
}

/** Each change is placed in the old schema's file. */
export function changesBetween(old: GraphQLSchema, next: GraphQLSchema, file: string): Changes {
  const placed = ({ type, description }: { type: string; description: string }): Change => ({
    file,
    line: lineOf(description, old),
    type,
    message: description,
  });
  return {
    // A built-in scalar leaves the schema only with the last field that used it, and that is listed itself.
    breaking: findBreakingChanges(old, next)
      .filter(({ description }) => !description.startsWith('Standard scalar'))
      .map(placed),
    dangerous: findDangerousChanges(old, next)
      .filter(({ type }) => !type.startsWith('OPTIONAL_'))
      .map(placed),
  };
}

/** graphql-js gives no node, but each description names the type or `Type.field` that changed. */
function lineOf(description: string, schema: GraphQLSchema): number | undefined {
  for (const [, name, member = description.split(' ')[0]] of description.matchAll(/(\w+)(?:\.(\w+))?/g)) {
    const type = schema.getType(name!);
    if (!type?.astNode) continue;
    const inner = isEnumType(type) ? type.getValue(member!) : 'getFields' in type ? type.getFields()[member!] : null;
    return (inner?.astNode ?? type.astNode).name.loc?.startToken.line;
  }
  return undefined;
}
