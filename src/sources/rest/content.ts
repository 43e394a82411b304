import { join } from 'node:path';
import { type DocumentSet, pointAt } from '../../formats/json-schema/document-set.js';
import { inferFromDocument, inferSchema } from '../../formats/json-schema/infer.js';
import { SetupError, type SettingPath } from '../../model/problems.js';
import type { Setup } from '../../model/source.js';
import { XsdContent } from './xsd-content.js';

/** A JSON Schema, or an XSD. */
export type Content =
  { readonly schema: unknown; readonly xsd?: undefined } | { readonly xsd: XsdContent; readonly schema?: undefined };

/** Reads the schemas and samples that operations name, each once. */
export class ContentReader {
  readonly #read = new Map<string, Promise<Content>>();

  constructor(
    readonly documents: DocumentSet,
    readonly setup: Pick<Setup, 'directory' | 'limits' | 'warn'>,
  ) {}

  /** `setting` is the operation's, and `keys` are those of its schema and its sample. */
  async of(
    schema: unknown,
    sample: unknown,
    setting: SettingPath,
    keys: readonly [string, string],
  ): Promise<Content | undefined> {
    if (schema !== undefined && sample !== undefined) {
      throw new SetupError(`Give one of "${keys[0]}" and "${keys[1]}", not both.`, { setting: [...setting, keys[1]] });
    }
    const given = schema ?? sample;
    const isSample = schema === undefined;
    if (given === undefined) return undefined;
    const place = [...setting, keys[isSample ? 1 : 0]];
    if (typeof given !== 'string') return { schema: this.inline(isSample ? inferSchema([given]) : given, place) };
    const key = `${isSample} ${given}`;
    if (!this.#read.has(key)) this.#read.set(key, isSample ? this.#sample(given) : this.#schema(given));
    return this.#read.get(key)!.catch((error: unknown) => {
      if (!(error instanceof SetupError)) throw error;
      throw new SetupError(
        error.problems.map((problem) => (problem.file === undefined ? { ...problem, setting: place } : problem)),
      );
    });
  }

  /** A schema from the configuration, whose references start from its folder. */
  inline<Schema>(schema: Schema, setting: SettingPath): Schema {
    this.documents.addValue(join(this.setup.directory, setting.join('.').replace(/[/\\]/g, '_')), schema);
    return schema;
  }

  async #schema(reference: string): Promise<Content> {
    const [file = '', fragment] = reference.split(/#(.*)/s);
    const { read } = this.documents.options;
    const text = await read(file);
    if (/^\s*</.test(text.text)) {
      const options = { limits: this.setup.limits, warn: this.setup.warn.bind(this.setup) };
      return { xsd: await XsdContent.read(text, fragment || undefined, read, options) };
    }
    const schema = pointAt(this.documents.add(text).root, fragment ?? '');
    if (typeof schema === 'boolean' || (typeof schema === 'object' && schema !== null && !Array.isArray(schema)))
      return { schema };
    throw new SetupError(
      `${fragment ? `Nothing at #${fragment}` : 'Nothing in this file'} is a JSON Schema. For an example of the data, use "sample".`,
    );
  }

  async #sample(reference: string): Promise<Content> {
    const text = await this.documents.options.read(reference);
    const schema = inferFromDocument(text, this.setup.limits.descriptionDepth);
    this.documents.addValue(`${text.location}#inferred`, schema);
    return { schema };
  }
}
