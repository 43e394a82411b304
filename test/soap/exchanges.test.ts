import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { getNamedType, getNullableType, isAbstractType, isInputObjectType, isLeafType, isListType } from 'graphql';
import { describe, expect, it } from 'vitest';
import { childElement, childElements, descendants, parseXml, textOf } from '../../src/formats/xml.js';
import { outline, serviceOn } from './support/service.js';

const corpus = process.env.CORPUS_DIR;
const root = corpus && join(corpus, 'soap-exchanges');
const names = root ? readdirSync(root).filter((name) => name.includes('__')) : [];

/** Requests that break their own XSD, with what the gateway does in their place. */
const undeclaredAttribute = { differs: ['[language=en-US]', ''] };
const invalidRequests = {
  Dummy__should_add_prefix_for_unqualified_global_elements: undeclaredAttribute,
  Dummy__should_handle_attributes_in_request: undeclaredAttribute,
  // Nil on an element that is not nillable.
  Dummy__should_escape_xml: { differs: [/\([^(]*DummyStringFilter[^)]*\)/, ''] },
  // A required element is missing.
  GetItemInformation__should_ignore_default_namespace_from_schema: {
    repair: (given) => ({ Items: [{ ...given.Items.Item[0], SupplierId: 1 }] }),
    differs: ['("1234")', '$& {SAMPLE}SupplierId("1")'],
  },
  // Two dates stand where a dateTime belongs.
  RetrieveFareQuoteDateRange__should_handle_child_namespaces: { differs: [/"\d{4}-\d\d-\d\d/g, '$&T00:00:00'] },
  // The arguments stand in three undeclared wrappers.
  getMessage__does_not_use_schema_xmlns: {
    repair: (given) => given.Body.getMessageRequest.message,
    differs: [/\((?:[^(]+\(){3}(.*)\){3}/, '($1'],
  },
};

/** Replies that break a promise of their XSD, and so need `strict: false`. */
const invalidReplies = ['Dummy__should_escape_xml', 'GetItemInformation__should_ignore_default_namespace_from_schema'];

/** Turns node-soap's form of a value into the gateway's. */
function argumentOf(value, wrapped) {
  const type = getNullableType(wrapped);
  if (value === null) return null;
  if (isListType(type)) {
    const [only, ...others] = typeof value === 'object' && !Array.isArray(value) ? Object.keys(value) : [];
    const isWrapper = only && others.length === 0 && !getNamedType(type).getFields?.()[only];
    return [isWrapper ? value[only] : value].flat().map((item) => argumentOf(item, type.ofType));
  }
  if (isInputObjectType(type))
    return Object.fromEntries(
      Object.entries(value).map(([key, inner]) => [key, argumentOf(inner, type.getFields()[key].type)]),
    );
  if (type.name === 'JSON') return value;
  const text = String(value.$value ?? value);
  return type.name === 'Boolean' ? text === 'true' : type.name === 'Int' ? Number(text) : text;
}

function everything(wrapped, schema, depth = 0) {
  const type = getNamedType(wrapped);
  if (isLeafType(type)) return '';
  if (isAbstractType(type))
    return `{ ${schema
      .getPossibleTypes(type)
      .map((member) => `... on ${member} ${everything(member, schema, depth)}`)
      .join(' ')} }`;
  const fields = Object.values(type.getFields()).filter((field) => depth < 5 || isLeafType(getNamedType(field.type)));
  return `{ ${fields.map((field) => `${type}_${field.name}: ${field.name} ${everything(field.type, schema, depth + 1)}`).join(' ')} }`;
}

const leavesOf = (value) =>
  value === null
    ? []
    : typeof value === 'object'
      ? Object.entries(value).flatMap(([key, inner]) => (key === '#xmlns' ? [] : leavesOf(inner)))
      : [String(value)];
const bodyOf = (xml) => childElement(parseXml(/<(\w+):Envelope.*<\/\1:Envelope>/s.exec(xml)[0], 'sample'), 'Body');
const withoutIndents = (node) => ({
  ...node,
  children: node.children
    .filter((child) => child.trim?.() !== '')
    .map((child) => (child.children ? withoutIndents(child) : child)),
});

describe.skipIf(!corpus)('recorded exchanges', () => {
  it('are found', () => expect(names.length).toBeGreaterThan(0));

  it.for(names)('%s', async (name) => {
    const read = (file) => readFileSync(join(root, name, file), 'utf8');
    const service = await serviceOn(undefined, {
      wsdl: join(root, name, 'soap.wsdl'),
      strict: !invalidReplies.includes(name),
    });
    const { schema } = service.gateway;
    const operation = name.split('__')[0];
    const kind = schema.getQueryType().getFields()[operation] ? 'query' : 'mutation';
    const field = schema.getRootType(kind).getFields()[operation];
    const { repair = (same) => same, differs = ['', ''] } = invalidRequests[name] ?? {};
    const given = repair(JSON.parse(read('request.json')));
    const used = field.args.filter((arg) => arg.name in given);
    const list = (write) => (used.length > 0 ? `(${used.map(write).join(', ')})` : '');
    const query = `${kind}${list((arg) => `$${arg.name}: ${arg.type}`)} { ${operation}${list((arg) => `${arg.name}: $${arg.name}`)} ${everything(field.type, schema)} }`;
    const variables = Object.fromEntries(used.map((arg) => [arg.name, argumentOf(given[arg.name], arg.type)]));
    const { data, errors, body } = await service.call(query, read('response.xml'), variables);

    expect(errors).toBeUndefined();
    const recorded = childElements(withoutIndents(bodyOf(read('request.xml'))))
      .map(outline)
      .join(' ');
    expect(body).toBe(recorded.replace(...differs));

    const values = descendants(bodyOf(read('response.xml'))).flatMap((node) => [
      ...[...node.attributes].filter(([key]) => !key.includes('XMLSchema-instance')).map(([, value]) => value),
      ...(childElements(node).length === 0 ? [textOf(node)] : []),
    ]);
    expect(leavesOf(data).filter(Boolean).toSorted()).toEqual(values.filter(Boolean).toSorted());
  });
});
