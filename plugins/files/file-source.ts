import { documentReader, GatewayError, HttpClient, httpSettings, listOf, named } from 'tributary-gateway';
import { SetupError, standaloneContext, z } from 'tributary-gateway';
import type { CallContext, ReadDocument, Setup, Source, TextDocument, Types } from 'tributary-gateway';
import { DataFile } from './data-file.js';

/** The keys that every file source takes. */
export const fileSettings = httpSettings
  .omit({ forwardHeaders: true })
  .extend({
    file: z.string().min(1).optional().describe('A path or a URL.'),
    url: z.string().min(1).optional().describe('The same as "file".'),
    encoding: z.string().optional().describe('Needed only for a code page other than Windows-1252.'),
    key: z
      .union([z.string(), z.array(z.string()).min(1)])
      .optional()
      .describe('The field or fields that identify a row.'),
  })
  .refine(({ file, url }) => (file === undefined) !== (url === undefined), 'needs one "file", as a path or a URL');

/** What a format makes of the file as it is at start. */
export interface Table {
  /** Includes `Row`. */
  readonly types: Types;
  readonly rows: readonly unknown[];
  /** Reads a later version, which must fit the same types. Throws `SetupError`. */
  reread(document: TextDocument): readonly unknown[];
}

export interface Opening {
  readonly document: TextDocument;
  readonly setup: Setup;
  /** Reads a schema. */
  readonly read: ReadDocument;
  /** Where the rows are in a document. */
  readonly path: string | undefined;
  /** For a value that does not fit its field. At start it throws; later it gives an error for that field alone. */
  readonly misfit: (field: string, problem: SetupError) => Error;
}

/** A source with one list, named after itself. */
export function fileSource(
  settings: z.output<typeof fileSettings> & { readonly path?: string },
  setup: Setup,
  open: (opening: Opening) => Table | Promise<Table>,
): Source {
  const http = new HttpClient(settings, setup);
  const file = new DataFile<readonly unknown[]>((settings.file ?? settings.url)!, settings.encoding, http, setup);
  const path = settings.path ?? Object.values(setup.operations)[0]?.outputPath;
  let table: Table;

  const misfit = (field: string, problem: SetupError): Error => {
    if (table === undefined) throw problem;
    const { name } = setup;
    const fault = `"${field}" on line ${problem.problems[0]!.line} of the changed file does not fit its type.`;
    const extensions = { source: name, operation: name };
    return new GatewayError('UPSTREAM_INVALID', `${name}.${name}: ${fault} Mend it, or reload the gateway.`, {
      extensions,
    });
  };

  const current = (context: CallContext): Promise<readonly unknown[]> =>
    file
      .read(context, (document) => table.reread(document))
      .catch((cause: unknown) => {
        if (!(cause instanceof SetupError)) throw cause;
        // The message may quote a row that this caller is not allowed to see.
        const { line, file: inFile } = cause.problems[0]!;
        if (inFile === undefined) throw new GatewayError('UPSTREAM_UNAVAILABLE', 'The file cannot be read.', { cause });
        const fault = `The file has changed, and cannot be read${line ? ` at line ${line}` : ''}.`;
        throw new GatewayError('UPSTREAM_INVALID', `${fault} The gateway's log has the cause.`, { cause });
      });

  return {
    async describe() {
      const signal = AbortSignal.timeout(Math.ceil(setup.timeout * 1000));
      const context = standaloneContext(signal, { rows: Infinity, replySize: setup.limits.descriptionSize });
      const read = documentReader(setup, http);
      await file.read(context, async (document) => (table = await open({ document, setup, read, path, misfit })).rows);
      const operation = {
        name: setup.name,
        kind: 'query',
        parameters: [],
        result: listOf(named('Row'), true),
        filterable: true,
        abilities: { limit: true },
        appliesOutputPath: true,
      } as const;
      return { types: withKey(table.types, settings.key), operations: [operation] };
    },
    async run({ limit, offset = 0 }, context) {
      const rows = await current(context);
      return [limit === undefined && offset === 0 ? rows : rows.slice(offset, offset + (limit ?? Infinity))];
    },
    test: async (context) => void (await current(context)),
    close: () => http.close(),
  };
}

function withKey(types: Types, given: string | readonly string[] | undefined): Types {
  const row = types.Row!;
  if (given === undefined || row.kind !== 'object') return types;
  const key = [given].flat();
  requireFields(key, row.fields, 'key');
  return { ...types, Row: { ...row, key } };
}

/** Checks the field names in a setting. */
export function requireFields(names: readonly string[], fields: readonly { name: string }[], setting: string): void {
  const unknown = names.find((name) => !fields.some((field) => field.name === name));
  if (unknown === undefined) return;
  const choices = fields.slice(0, 20).map(({ name }) => name);
  throw new SetupError(`The file has no field "${unknown}". Choose from: ${choices.join(', ')}.`, {
    setting: [setting],
  });
}
