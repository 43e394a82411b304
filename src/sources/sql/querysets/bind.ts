import { fieldReader, listOf, type Field } from '../../../model/types.js';
import type { Describing } from '../describing.js';
import type { Bind, Sql } from '../sql-text.js';
import type { ExpressionTypes } from '../statement/expression-types.js';
import { oneOf } from '../statement/scan.js';
import { escapeLike, sqlOf, type Piece } from '../statement/template.js';
import { StatementError } from '../statement/tokens.js';
import { encoderFor, insisting, listEncoder } from '../values/codecs.js';
import { parseDeclaration, redeclared } from '../values/declarations.js';
import { typeRefOf, type SqlType } from '../values/sql-type.js';
import { occurrencesIn, type Occurrence } from './parameter-types.js';

export interface Parameter {
  readonly name: string;
  readonly type: SqlType;
  readonly list: boolean;
  /** Undefined where neither the statement nor a declaration says. */
  readonly required: boolean | undefined;
  /** The columns that it is compared with or written to. */
  readonly columns: readonly string[];
  readonly weak: boolean;
}

/** The statements of one `<statement>`, with a typed bind for each placeholder. */
export interface Bound {
  readonly parameters: readonly Parameter[];
  /** For each statement. */
  readonly types: readonly ExpressionTypes[];
  /** Any run of the statements' pieces. */
  sql(pieces: readonly Piece[]): Sql;
}

export interface Binding {
  readonly operation: string;
  readonly declared: Readonly<Record<string, string>>;
  /** What a procedure's signature says of its arguments. */
  readonly expected?: ReadonlyMap<Piece, SqlType>;
  /** The same placeholders in the query's other statements. */
  readonly related?: readonly Parameter[];
}

export function parameterField({ name, type, list, required }: Parameter, requiredByDefault: boolean): Field {
  const nonNull = required ?? requiredByDefault;
  return { name, type: list ? listOf(typeRefOf(type), true) : typeRefOf(type), ...(nonNull && { nonNull }) };
}

export async function bindStatements(
  describing: Describing,
  statements: readonly (readonly Piece[])[],
  binding: Binding,
): Promise<Bound> {
  const declaration = (name: string): string | undefined =>
    Object.hasOwn(binding.declared, name) ? binding.declared[name] : undefined;
  const declared = (name: string): SqlType | undefined => {
    const text = declaration(name);
    return text === undefined ? undefined : describing.declaredType(text);
  };
  const types: ExpressionTypes[] = [];
  const occurrences: Occurrence[] = [];
  for (const pieces of statements) {
    types.push(await describing.expressionTypes(pieces));
    for (const occurrence of await occurrencesIn(describing, pieces, types.at(-1)!, declared, !binding.expected)) {
      const type = binding.expected?.get(occurrence.piece);
      occurrences.push(type ? { ...occurrence, typed: { type } } : occurrence);
    }
  }

  const parameters = new Map<string, Parameter>();
  for (const name of new Set(occurrences.flatMap(({ piece }) => piece.hole!.names))) {
    const all = occurrences.filter(({ piece }) => piece.hole!.names.includes(name));
    const alone = all.filter(({ piece, test }) => !piece.hole!.pieces && test !== 'null' && test !== 'empty');
    const list = alone.some(({ piece }) => piece.hole!.list);
    if (list && all.some(({ piece, test }) => !piece.hole!.list && test !== 'null')) {
      throw new StatementError(
        `{${name}} is a list in IN (), and one value elsewhere. Use two names.`,
        all[0]!.piece.start,
      );
    }
    const sure = alone.flatMap(({ typed }) => (typed && !typed.weak ? [typed] : []));
    const strong = (sure.find(({ column }) => column) ?? sure[0])?.type;
    const met = strong ?? binding.related?.find((other) => other.name === name && !other.weak)?.type;
    const guess = alone.find(({ typed }) => typed)?.typed?.type;
    const namesake = types.map((each) => each.namesake(name)).find(Boolean)?.type;
    const isText = alone.length === 0 || all.some(({ piece, test }) => piece.hole!.quoted || test === 'empty');
    const text = isText ? describing.dialect.typeFor('String') : undefined;
    const found = alone.length === 0 ? text : (met ?? guess ?? namesake ?? text);
    const wanted = declared(name);
    const type = wanted ? declaredParameter(strong, wanted) : found;
    if (!type) {
      const fix = `Declare it under operations.${binding.operation}.parameters, as in \`${name}: Int\`.`;
      throw new StatementError(`The type of {${name}} cannot be found. ${fix}`, all[0]!.piece.start);
    }
    const required =
      parseDeclaration(declaration(name) ?? '')?.required ?? (all.some(({ test }) => test) ? false : undefined);
    const columns = alone.flatMap(({ typed }) => typed?.column ?? []);
    parameters.set(name, { name, type, list, required, columns, weak: !wanted && !met });
  }

  for (const each of types) each.parameters = new Map([...parameters].map(([name, { type }]) => [name, type]));
  const shared = new Map<string, Bind>();
  const binds = new Map<Piece, Bind>();
  const all = statements.flat();
  for (const occurrence of occurrences) {
    const { piece, test } = occurrence;
    const verb = all.slice(0, all.indexOf(piece)).findLast(oneOf('EXEC EXECUTE SELECT INSERT UPDATE DELETE SET IF'));
    const bind = bindFor(
      describing,
      occurrence,
      parameters,
      declared,
      binding.expected !== undefined || oneOf('EXEC EXECUTE')(verb),
    );
    const { names, pieces, escape } = piece.hole!;
    const key = JSON.stringify([
      names,
      pieces,
      escape,
      test === 'default' ? undefined : test,
      bind.form,
      bind.type.native,
    ]);
    if (!shared.has(key)) shared.set(key, bind);
    binds.set(piece, shared.get(key)!);
  }
  return { parameters: [...parameters.values()], types, sql: (pieces) => sqlOf(pieces, (piece) => binds.get(piece)!) };
}

/** A declared type that the place does not call for is still sent in the form that the place does. */
function declaredParameter(found: SqlType | undefined, wanted: SqlType): SqlType {
  const converts = found?.scalar === 'String' || wanted.scalar === 'String' || found?.scalar === wanted.scalar;
  return converts ? redeclared(found, wanted) : wanted;
}

function bindFor(
  { dialect, dates }: Describing,
  { piece, test, typed }: Occurrence,
  parameters: ReadonlyMap<string, Parameter>,
  declared: (name: string) => SqlType | undefined,
  bare: boolean,
): Bind {
  const { names, pieces, escape, list } = piece.hole!;
  const readers = names.map(fieldReader);
  const [name, read] = [names[0]!, readers[0]!];
  const common = { perCall: true, ...(bare && { form: 'bare' as const }) };
  const text = dialect.typeFor('String');
  if (test === 'null' && !pieces)
    return { ...common, type: text, value: ({ args }) => (read(args) == null ? null : '1') };
  if (test === 'empty' && !pieces) return { ...common, type: text, value: ({ args }) => String(read(args) ?? '') };

  if (pieces) {
    const place = typed && (dialect.strictParameters || typed.type.scalar === 'String') ? typed.type : text;
    const encode = insisting(encoderFor(place.scalar === 'String' ? place : text, dates), name);
    const protect = (value: unknown): string => (escape ? escapeLike(String(value), escape) : String(value));
    return {
      ...common,
      type: place,
      value({ args }) {
        const values = readers.map((each) => each(args));
        if (values.some((value) => value == null)) return null;
        return encode(pieces.map((around, index) => (index > 0 ? protect(values[index - 1]) : '') + around).join(''));
      },
    };
  }

  const own = parameters.get(name)!.type;
  const place = typed && !typed.weak ? typed.type : own;
  const keepsOwn = declared(name) !== undefined || (place.scalar !== own.scalar && !dialect.strictParameters);
  const type = keepsOwn ? own : place.scalar === own.scalar ? place : { scalar: own.scalar, native: place.native };
  const encode = insisting(list ? listEncoder(encoderFor(type, dates)) : encoderFor(type, dates), name);
  return { ...common, ...(list && { form: 'list' }), type, value: ({ args }) => encode(read(args)) };
}
