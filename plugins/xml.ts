import { defineSource, GatewayError, parseXml, readXsd, SetupError, z } from 'tributary-gateway';
import type { TextDocument, XmlElement } from 'tributary-gateway';
import { columnSettings } from './files/columns.js';
import { feedOf } from './files/feeds.js';
import { fileSettings, fileSource, type Opening, type Table } from './files/file-source.js';
import { asRows, findRows, rowsAt, stepsOf, typeAt } from './files/row-path.js';
import { elementsAt, findElements, resolveSteps } from './files/xml-rows.js';
import { compileShape, shapeFor, survey } from './files/xml-shape.js';

const settings = fileSettings.safeExtend({
  ...columnSettings,
  schema: z.string().optional().describe('An XSD of the file.'),
  path: z.string().optional().describe('Where the rows are, such as /catalog/book.'),
});

/** The rows of an XML file, or the entries of an RSS or Atom feed. */
export default defineSource({
  type: 'xml',
  settings,
  open: (given, setup) =>
    fileSource(given, setup, (opening) =>
      given.schema === undefined ? inferred(given, opening) : typedBy(given.schema, opening),
    ),
});

function parse({ location: file, text }: TextDocument, depth: number, expected?: string): XmlElement {
  if (/^\s*(<!doctype html|<html)/i.test(text))
    throw new SetupError('This is an HTML page, where XML is needed.', { file });
  // Older feeds and exports name a DTD. It is never fetched; one that declares anything itself is still refused.
  const plain = text.replace(/^([^]{0,2000}?)(<!DOCTYPE[^<>[]*>)/, (_, before: string, doctype: string) =>
    before.includes('<![CDATA[') ? before + doctype : before + doctype.replace(/\S/g, ' '),
  );
  const root = parseXml(plain, file, depth);
  if (expected === undefined || root.name === expected) return root;
  throw new SetupError(`The root is now <${root.name}>, not <${expected}>.`, { file, line: root.line });
}

function inferred(given: z.output<typeof settings>, { document, setup, path, misfit }: Opening): Table {
  const depth = setup.limits.descriptionDepth;
  const file = document.location;
  const root = parse(document, depth);
  const { name } = root;
  const written = path === undefined ? undefined : resolveSteps(root, stepsOf(path));
  const feed = feedOf(root);
  const steps = written ?? feed?.steps ?? findElements(root);
  const isFeed = feed?.steps.join() === steps.join();
  const shape = isFeed ? feed!.shape : shapeFor('row');
  const elements = elementsAt(root, steps);
  for (const element of elements) survey(element, shape);
  if (shape.parts.size + shape.cells.length === 0)
    throw new SetupError('The file has no rows to infer types from. Add one, or give a "schema".', { file });
  const { types, read } = compileShape(shape, given.columns ?? {}, {
    ...given,
    file,
    misfit,
    warn: setup.warn.bind(setup),
  });
  return {
    types,
    rows: elements.map(read),
    reread: (changed) => elementsAt(parse(changed, depth, name), steps).map(read),
  };
}

async function typedBy(schema: string, { document, setup, read, path }: Opening): Promise<Table> {
  const depth = setup.limits.descriptionDepth;
  const root = parse(document, depth);
  const { name } = root;
  const xsd = await readXsd(schema, read, { limits: setup.limits, warn: setup.warn.bind(setup), root: name });
  const steps = path === undefined ? findRows(xsd.type, xsd.types) : resolveSteps(root, stepsOf(path));
  const { types, toRow } = asRows(typeAt(xsd.type, xsd.types, steps), xsd.types);
  const rowsOf = (element: XmlElement): unknown[] => {
    try {
      return rowsAt(xsd.decode(element), steps).map(toRow);
    } catch (error) {
      throw error instanceof GatewayError ? new SetupError(error.message, { file: document.location }) : error;
    }
  };
  return { types, rows: rowsOf(root), reread: (changed) => rowsOf(parse(changed, depth, name)) };
}
