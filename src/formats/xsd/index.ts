import { GatewayError } from '../../model/errors.js';
import { SetupError } from '../../model/problems.js';
import { suggestOrList } from '../../model/suggest.js';
import type { TypeRef, Types } from '../../model/types.js';
import type { ReadDocument } from '../document.js';
import { descendants, expandedName, resolveName, type QName, type XmlElement } from '../xml.js';
import { parseReply } from './reply.js';
import { SchemaSet, type Definition, type SchemaOptions } from './schema-set.js';
import { encodeInput, interpret } from './xsd.js';

export interface XsdOptions extends SchemaOptions {
  /** The root element, as `name` or `{namespace}name`. Needed only where several could be. */
  readonly root?: string;
}

/** An XSD's root element as a type of the model. */
export interface XsdRoot {
  readonly name: QName;
  readonly type: TypeRef;
  /** The named types that `type` leads to, for the catalog. */
  readonly types: Types;
  /** A whole document, to be sent as UTF-8. Throws `BAD_USER_INPUT`, naming the field that the schema forbids. */
  encode(value: unknown): string;
  /** Reads a document or its parsed root. Throws `UPSTREAM_INVALID`. */
  decode(xml: string | XmlElement): unknown;
}

/**
 * Reads an XSD with all that it imports and includes. A source's `Setup` serves as the options. Throws `SetupError`.
 *
 *     const order = await readXsd('order.xsd', documentReader(setup), setup);
 *     order.decode(order.encode({ id: 7 }));
 */
export async function readXsd(reference: string, read: ReadDocument, options: XsdOptions): Promise<XsdRoot> {
  const schemas = new SchemaSet(read, options);
  const document = await read(reference);
  await schemas.addFile(document);
  await schemas.finish();
  const { components, model, encoder, decoder, guides } = interpret(schemas);
  const element = components.elementOf(chooseRoot(schemas, document.location, options.root));
  const type = model.typeOf(element.type);
  const readRoot = decoder.element(element);
  return {
    name: { namespace: element.namespace, name: element.name },
    type,
    types: model.collect(),
    encode: (value) => `<?xml version="1.0" encoding="utf-8"?>${encodeInput(() => encoder.element(element, value))}`,
    decode(xml) {
      const root =
        typeof xml === 'string'
          ? parseReply(xml, 'The document', {}, { enter: (node) => guides.of(element.type, node) })
          : xml;
      if (root.name === element.name) return readRoot(root);
      throw new GatewayError('UPSTREAM_INVALID', `The document's root is <${root.name}>, not <${element.name}>.`);
    },
  };
}

/** Unless one is named, the root is the file's only element that no other refers to. */
function chooseRoot(schemas: SchemaSet, file: string, wanted: string | undefined): Definition {
  const all = schemas.all().filter(({ kind }) => kind === 'element');
  const own = all.filter(({ document }) => document.file === file);
  const pool = own.length > 0 ? own : all;
  if (wanted !== undefined) {
    const found = [...pool, ...all].find((element) => element.name === wanted || expandedName(element) === wanted);
    if (found) return found;
    throw new SetupError(
      `The schema has no element "${wanted}".${suggestOrList(
        wanted,
        all.map(({ name }) => name),
      )}`,
      { file },
    );
  }
  const uses = schemas.documents.flatMap(({ root }) => descendants(root)).filter((node) => node.name === 'element');
  const referred = new Set(uses.map((node) => resolveName(node.attributes.get('ref') ?? '', node).name));
  const roots =
    pool.length === 1
      ? pool
      : pool.filter(({ name, node }) => !referred.has(name) && !node.attributes.has('substitutionGroup'));
  if (roots.length === 1) return roots[0]!;
  if (pool.length === 0)
    throw new SetupError('The schema declares no top-level element. Add one for the root.', { file });
  const names = (roots.length > 0 ? roots : pool).map(({ name }) => name);
  throw new SetupError(`Several elements could be the root: ${names.slice(0, 20).join(', ')}. Name the one to use.`, {
    file,
  });
}
