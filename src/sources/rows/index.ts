import { z } from 'zod';
import type { Catalog, Operation } from '../../model/catalog.js';
import { SetupError } from '../../model/problems.js';
import type { CallContext, Setup, SourceDefinition } from '../../model/source.js';
import { suggestOrList } from '../../model/suggest.js';
import { isRow, listOf, named, type NamedType, type Row } from '../../model/types.js';
import { collect, type Rows } from './collect.js';
import { declaredFields, type FieldTypes } from './declared-types.js';

/** One kind of row that a source has. It becomes a list field. */
export interface RowObject {
  readonly fields: FieldTypes;
  /** Arguments that `rows` must apply itself. Any field can be filtered with `where` without being named here. */
  readonly filters?: FieldTypes;
  /** The field or fields that identify a row. */
  readonly key?: string | readonly string[];
  readonly description?: string;
}

type Objects = Readonly<Record<string, RowObject>>;
type Awaitable<Value> = Value | Promise<Value>;

interface Opened<Settings, Connection> {
  readonly settings: Settings;
  /** What `connect` returned. */
  readonly connection: Connection;
  readonly setup: Setup;
}

type Calling<Settings, Connection> = Opened<Settings, Connection> & CallContext;

export interface RowSourceDefinition<Settings extends z.ZodObject = z.ZodObject, Connection = undefined> {
  readonly type: string;
  readonly settings?: Settings;
  /** The caller's headers that `rows` reads. */
  readonly callerHeaders?: readonly string[];
  /** Makes whatever the calls share, such as a pool. */
  connect?(settings: z.output<Settings>, setup: Setup): Awaitable<Connection>;
  close?(connection: Connection): unknown;
  /** Throws, or returns false, if the back end cannot be reached. */
  test?(call: Calling<z.output<Settings>, Connection>): unknown;
  readonly objects: Objects | ((opened: Opened<z.output<Settings>, Connection>) => Awaitable<Objects>);
  /** `filters` holds the values that were given. */
  rows(
    call: Calling<z.output<Settings>, Connection> & { readonly object: string; readonly filters: Row },
  ): Awaitable<Rows>;
}

/** Declares a source type that only lists rows. The gateway adds the rest: `where`, references, caching and limits. */
export function defineRowSource<Settings extends z.ZodObject = z.ZodObject<{}>, Connection = undefined>(
  definition: RowSourceDefinition<Settings, Connection>,
): SourceDefinition<Settings> {
  const { type, objects, callerHeaders } = definition;
  if (typeof definition.rows !== 'function' || objects === undefined)
    throw new SetupError('defineRowSource needs "objects" and a "rows" function.');
  return {
    type,
    settings: definition.settings ?? (z.object({}) as Settings),
    async open(settings, setup) {
      const opened = { settings, setup, connection: (await definition.connect?.(settings, setup)) as Connection };
      const calling = ({ signal, onAbort, headers, trace, limits, notify }: CallContext) =>
        ({ ...opened, signal, onAbort, headers, trace, limits, notify }) as const;
      return {
        callerHeaders: callerHeaders?.map((name) => name.toLowerCase()),
        describe: async () => catalogOf(typeof objects === 'function' ? await objects(opened) : objects),
        async run(request, context) {
          const filters = Object.fromEntries(Object.entries(request.calls[0]!.args).filter(([, one]) => one !== null));
          const rows = await definition.rows({ ...calling(context), object: request.operation, filters });
          return [await collect(rows, request, context, type)];
        },
        async test(context) {
          if ((await definition.test?.(calling(context))) === false) throw new Error('Its connection test failed.');
        },
        close: async () => void (await definition.close?.(opened.connection)),
      };
    },
  };
}

function catalogOf(objects: Objects): Catalog {
  const types: Record<string, NamedType> = {};
  const operations = Object.entries(objects).map(([name, { fields, filters = {}, key, description }]): Operation => {
    if (!isRow(fields)) throw new SetupError(`The object "${name}" needs "fields", such as { id: 'Int' }.`);
    const keys = key === undefined ? undefined : [key].flat();
    const unknown = keys?.find((field) => !Object.hasOwn(fields, field));
    if (unknown !== undefined) {
      const advice = suggestOrList(unknown, Object.keys(fields));
      throw new SetupError(`The key "${unknown}" of "${name}" is not among its fields.${advice}`);
    }
    types[name] = { kind: 'object', fields: declaredFields(fields, name, types), key: keys, description };
    return {
      name,
      kind: 'query',
      parameters: declaredFields(filters, `${name} filter`, types),
      result: listOf(named(name), true),
      filterable: true,
      abilities: { limit: true },
      description,
    };
  });
  return { types, operations };
}
