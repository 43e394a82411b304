import {
  getNamedType,
  isAbstractType,
  isInterfaceType,
  isLeafType,
  isObjectType,
  isRequiredArgument,
  type GraphQLField,
  type GraphQLNamedType,
  type GraphQLSchema,
} from 'graphql';
import { GatewayError } from '../../model/errors.js';
import type { Call, Selected } from '../../model/source.js';
import { isRow, setField, type Row, type Types } from '../../model/types.js';
import { parameterOf, type Route } from './catalog.js';

/** Turns a value of the reply into the model's. */
type Reshape = (value: unknown) => unknown;

interface Selection {
  readonly text: string;
  readonly reshape: Reshape;
}

/** The start of the alias, and of the variables, of the call at this position. */
export const aliasOf = (position: number): string => `c${position}`;

/** One batch as one GraphQL request. Values travel only as variables, and every name is the service's own. */
export class Query {
  readonly text: string;
  readonly variables: Row = {};
  readonly reshape: Reshape;
  readonly #declared: string[] = [];
  #aliases = 0;

  constructor(
    private readonly schema: GraphQLSchema,
    private readonly types: Types,
    route: Route,
    wanted: readonly Selected[] | undefined,
    calls: readonly Call[],
  ) {
    const { text, reshape } = this.#along(route.path, route.type, wanted);
    this.reshape = reshape;
    let [body, fragment] = ['', ''];
    if (route.kind === 'entity') {
      const representations = calls.map(({ args }) => representationOf(route, args));
      const variable = this.#variable('representations', '[_Any!]!', representations);
      body = `_entities(representations: ${variable}) { ... on ${route.type.name}${text} }`;
    } else {
      if (text && calls.length > 1) fragment = ` fragment Row on ${route.type.name}${text}`;
      const fields = calls.map(({ args }, position) => {
        const alias = aliasOf(position);
        return `${alias}: ${this.#field(route.field, args, alias)}${fragment ? ' { ...Row }' : text}`;
      });
      body = fields.join(' ');
    }
    const declared = this.#declared.length > 0 ? `(${this.#declared.join(', ')})` : '';
    this.text = `${route.kind === 'mutation' ? 'mutation' : 'query'}${declared} { ${body} }${fragment}`;
  }

  #variable(name: string, type: string, value: unknown): string {
    this.#declared.push(`$${name}: ${type}`);
    this.variables[name] = value;
    return `$${name}`;
  }

  #field({ name, args }: GraphQLField<unknown, unknown>, values: Row, alias: string): string {
    const given = args.filter((arg) => Object.hasOwn(values, arg.name) && values[arg.name] !== undefined);
    const lacking = args.find((arg) => isRequiredArgument(arg) && !given.includes(arg));
    if (lacking) throw new GatewayError('BAD_USER_INPUT', `"${name}" cannot be read without its "${lacking.name}".`);
    const pairs = given.map(
      (arg) => `${arg.name}: ${this.#variable(`${alias}_${arg.name}`, String(arg.type), values[arg.name])}`,
    );
    return pairs.length > 0 ? `${name}(${pairs.join(', ')})` : name;
  }

  /** Selects the fields of `outputPath`, and what is wanted at its end. */
  #along(
    [name, ...rest]: readonly string[],
    type: GraphQLNamedType,
    wanted: readonly Selected[] | undefined,
  ): Selection {
    if (name === undefined) return this.#select(type, wanted);
    // A path passes an interface only by a field that all its members have.
    const inner = this.#along(rest, getNamedType(fieldOf(type, name)!.type), wanted);
    const reshape: Reshape = (value) => {
      if (Array.isArray(value)) return value.flatMap((item) => reshape(item) ?? []);
      return isRow(value) && !(value instanceof Error) ? inner.reshape(value[name]) : value;
    };
    return { text: ` { ${name}${inner.text} }`, reshape };
  }

  #select(type: GraphQLNamedType, wanted: readonly Selected[] | undefined): Selection {
    if (isLeafType(type)) return { text: '', reshape: (value) => value };
    const isAbstract = isAbstractType(type);
    const members = isAbstract ? this.schema.getPossibleTypes(type) : [type];
    const readers = new Map<unknown, (readonly [key: string, alias: string, reshape: Reshape])[]>();
    const parts = isAbstract ? ['__typename'] : [];

    for (const member of members) {
      const own = wanted?.filter(({ on }) => on === undefined || on === member.name) ?? this.#plainFields(member);
      const texts: string[] = [];
      readers.set(member.name, []);
      for (const { name, key, args = {}, selection = [] } of own) {
        const field = fieldOf(member, name);
        if (!field || readers.get(member.name)!.some(([taken]) => taken === key)) continue;
        // Members may have fields of one name and different types, which GraphQL refuses without aliases.
        const alias = key === name && !isAbstract ? name : `_${this.#aliases++}_${name}`;
        const inner = this.#select(getNamedType(field.type), selection);
        texts.push(`${alias === name ? '' : `${alias}: `}${this.#field(field, args, alias)}${inner.text}`);
        readers.get(member.name)!.push([key, alias, inner.reshape]);
      }
      if (texts.length > 0) parts.push(isAbstract ? `... on ${member.name} { ${texts.join(' ')} }` : texts.join(' '));
    }

    const reshape: Reshape = (value) => {
      if (Array.isArray(value)) return value.map(reshape);
      if (!isRow(value) || value instanceof Error) return value;
      const row: Row = isAbstract ? { __typename: value.__typename } : {};
      for (const [key, alias, inner] of readers.get(isAbstract ? value.__typename : type.name) ?? [])
        setField(row, key, Object.hasOwn(value, alias) ? inner(value[alias]) : undefined);
      return row;
    };
    return { text: ` { ${parts.join(' ') || '__typename'} }`, reshape };
  }

  /** "Every field" has no end in a graph, so it is taken to mean the scalars. */
  #plainFields(type: GraphQLNamedType): Selected[] {
    const definition = this.types[type.name];
    return (definition?.kind === 'object' ? definition.fields : [])
      .filter(({ name, parameters }) => !parameters && isLeafType(getNamedType(fieldOf(type, name)!.type)))
      .map(({ name }) => ({ name, key: name }));
  }
}

function fieldOf(type: GraphQLNamedType, name: string): GraphQLField<unknown, unknown> | undefined {
  return isObjectType(type) || isInterfaceType(type) ? type.getFields()[name] : undefined;
}

function representationOf({ type, key }: Route & { kind: 'entity' }, args: Row): Row {
  const representation: Row = { __typename: type.name };
  for (const field of key) {
    const holder = field.path.slice(0, -1).reduce((row, name) => (row[name] ??= {}) as Row, representation);
    holder[field.path.at(-1)!] = args[parameterOf(field)];
  }
  return representation;
}
