import { GatewayError, z } from 'tributary-gateway';
import type { Row, ScalarName } from 'tributary-gateway';

/** One node of the metadata tree that has fields, and so can be queried. */
export interface ConnectorObject {
  /** How a query names it. */
  readonly info: Row;
  readonly fields: Readonly<Record<string, ScalarName>>;
  readonly description?: string;
}

interface Node {
  readonly name?: string | null;
  readonly text?: string | null;
  readonly type?: string | null;
  readonly desc?: string | null;
  readonly nodes?: Node[] | null;
  readonly fields?: Node[] | null;
}

const text = z.string().nullish();
const node: z.ZodType<Node> = z.looseObject({
  name: text,
  text,
  type: text,
  desc: text,
  nodes: list(),
  fields: list(),
});

// Services nest their lists by accident, as `new JArray { list }` can.
function list(): z.ZodType<Node[] | null | undefined> {
  const flat = (value: unknown): unknown => (Array.isArray(value) ? value.flat(2) : value);
  return z.preprocess(flat, z.array(z.lazy(() => node)).nullish()).optional();
}

const scalars: readonly (readonly [RegExp, ScalarName])[] = [
  [/^(string|text|guid|uuid|email|url|)$/, 'String'],
  [/^bool(ean)?$/, 'Boolean'],
  [/^(int(eger|16|32|64)?|long)$/, 'BigInt'],
  [/^(number|float|double)$/, 'Float'],
  [/^(decimal|currency|money)$/, 'Decimal'],
  [/^date$/, 'Date'],
  [/^date-?time$/, 'DateTime'],
];

const nameOf = ({ name, text: label }: Node): string => name || label || '';
const isLeaf = ({ nodes, fields }: Node): boolean => !nodes && !fields;
const isField = (one: Node): boolean => !one.nodes?.length && !one.fields?.length && (isLeaf(one) || !!one.type);

/** The objects in a metadata reply, by name. Where two folders have one of the same name, each gets its folder's too. */
export function objectsIn(roots: unknown): Record<string, ConnectorObject> {
  const parsed = list().safeParse(roots);
  if (!parsed.success) throw new GatewayError('UPSTREAM_INVALID', 'The metadata is not a tree of nodes.');
  const found: [path: string[], object: ConnectorObject][] = [];
  const visit = (at: Node, above: string[]): void => {
    const { nodes, fields, ...info } = at;
    const path = [...above, nameOf(at)];
    const own = (fields?.length ? fields : (nodes ?? []).filter(isField)).filter(nameOf);
    const scalarOf = ({ type }: Node): ScalarName =>
      scalars.find(([pattern]) => pattern.test(type?.toLowerCase() ?? ''))?.[1] ?? 'JSON';
    if (own.length > 0) {
      const types = Object.fromEntries(own.map((field) => [nameOf(field), scalarOf(field)]));
      const named = { ...info, name: nameOf(at), text: at.text || nameOf(at), type: at.type ?? 'item' };
      found.push([path, { info: named, fields: types, description: at.desc || undefined }]);
    }
    for (const child of nodes ?? []) if (!isField(child)) visit(child, path);
  };
  for (const root of parsed.data ?? []) visit(root, []);

  const objects = new Map<string, ConnectorObject>();
  for (const [path, object] of found) {
    const isShared = found.some(([other]) => other !== path && other.at(-1) === path.at(-1));
    const name = isShared ? (path.length > 2 ? path.slice(1) : path).join('_') : path.at(-1)!;
    if (name === '' || objects.has(name))
      throw new GatewayError('UPSTREAM_INVALID', `The metadata has an object without a name of its own ("${name}").`);
    objects.set(name, object);
  }
  if (objects.size === 0) throw new GatewayError('UPSTREAM_INVALID', 'The metadata has no node with fields.');
  return Object.fromEntries(objects);
}
