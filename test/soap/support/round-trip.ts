import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { getNamedType, isAbstractType, isInputObjectType, isLeafType, validateSchema } from 'graphql';
import { expect } from 'vitest';
import { describeService } from '../../../src/sources/soap/service.js';
import { Wsdl } from '../../../src/sources/soap/wsdl.js';
import { documentReader } from '../../../src/transport/documents.js';
import { sampler } from './samples.js';
import { envelope, serviceOn } from './service.js';

const legal = (name) =>
  name
    .replace(/\W/g, '_')
    .replace(/^(?=\d)/, '_')
    .replace(/^__+/, '_');
const plain = (name) => name.replace(/[\W_]/g, '').toLowerCase();

/**
 * Calls every operation of a WSDL through the gateway with generated arguments, and answers with generated replies.
 * Checks that each result holds the values that its reply was made from, and returns all the XML that passed.
 */
export async function roundTrip(file: string, rounds = [0, 0.6, 1]) {
  const limits = { descriptionSize: 1e8, descriptionDepth: 256 };
  const setup = { directory: '/', timeout: 1, limits, operations: {}, includes: () => true, warn() {}, watch() {} };
  // Without a client, the reader refuses every URL.
  const { operations, xsd } = describeService(await Wsdl.load(file, documentReader(setup), setup), {}, setup);
  const service = await serviceOn(undefined, { wsdl: file });
  const { schema } = service.gateway;
  expect(validateSchema(schema)).toEqual([]);
  const messages = {};

  for (const [
    name,
    {
      messages: { input, output },
      request,
    },
  ] of operations) {
    const isQuery = schema.getQueryType().getFields()[legal(name)] !== undefined;
    const field = (isQuery ? schema.getQueryType() : schema.getMutationType()).getFields()[legal(name)];
    for (const [round, fullness] of rounds.entries()) {
      const make = sampler(xsd, round + name.length, fullness);
      const args = argumentsFor(input, request.parameters, make, xsd, fullness);
      const values = output?.body.map(({ element }) => make.value(element)) ?? [];
      const reply = envelope(values.map((value, at) => xsd.encoder.element(output.body[at].element, value)).join(''));
      const expected = resultOf(output, values, xsd);

      const used = field.args.filter((arg) => Object.keys(args).some((key) => legal(key) === arg.name));
      const list = (write) => (used.length > 0 ? `(${used.map(write).join(', ')})` : '');
      const query = `${isQuery ? 'query' : 'mutation'}${list((arg) => `$${arg.name}: ${arg.type}`)} {
        result: ${field.name}${list((arg) => `${arg.name}: $${arg.name}`)} ${selection([expected], field.type, schema)} }`;
      const variables = Object.fromEntries(
        Object.entries(args).map(([key, value]) => [
          legal(key),
          asInput(value, used.find((arg) => arg.name === legal(key)).type),
        ]),
      );
      const { data, errors, request: sent } = await service.call(query, reply, variables);

      expect(errors, name).toBeUndefined();
      expect(withoutAliases(data), name).toMatchObject({ result: asOutput(expected, field.type, schema) });
      messages[`${name} request ${round}`] = sent.text;
      messages[`${name} reply ${round}`] = reply;
    }
  }
  return { service, count: operations.size, messages };
}

export function validate(python: string, wsdl: string, messages) {
  const script = fileURLToPath(new URL('validate.py', import.meta.url));
  return JSON.parse(execFileSync(python, [script], { input: JSON.stringify({ wsdl, messages }), encoding: 'utf8' }));
}

function argumentsFor({ body, headers }, parameters, make, xsd, fullness) {
  const isWrapped =
    body.length === 1 &&
    ['object', 'array', 'variants'].includes(xsd.shapes.of(body[0].element.type).kind) &&
    !body[0].element.type.abstract;
  const args = isWrapped
    ? make.row(xsd.shapes.layout(body[0].element.type))
    : Object.fromEntries(body.map(({ element }, at) => [parameters[at].name, make.value(element)]));
  for (const [at, { element }] of fullness > 0 ? headers.entries() : [])
    args[parameters.at(at - headers.length).name] = make.value(element);
  return args;
}

function resultOf(output, values, xsd) {
  if (values.length === 0) return true;
  if (values.length > 1) return Object.fromEntries(values.map((value, at) => [output.body[at].element.name, value]));
  const { kind, layout } = xsd.shapes.of(output.body[0].element.type);
  if (kind !== 'object') return values[0];
  if (layout.names.size === 0) return true;
  if (layout.slots.length !== 1 || layout.attributes.length > 0 || layout.text) return values[0];
  const [{ name, kind: slotKind, max }] = layout.slots;
  return values[0][name] ?? (max > 1 && slotKind !== 'any' ? [] : null);
}

const entriesOf = (row) => Object.entries(row).filter(([key]) => key !== '__typename');
const memberOf = (row, type, schema) =>
  isAbstractType(type)
    ? schema.getPossibleTypes(type).find(({ name }) => plain(name) === `s${plain(row.__typename)}`)
    : type;

function asInput(value, wrapped) {
  const type = getNamedType(wrapped);
  if (value === null || !isInputObjectType(type)) return value;
  if (Array.isArray(value)) return value.map((item) => asInput(item, type));
  const fields = type.getFields();
  if (!type.isOneOf)
    return Object.fromEntries(
      entriesOf(value).map(([key, inner]) => [legal(key), asInput(inner, fields[legal(key)].type)]),
    );
  const member = Object.values(fields).find(({ name }) => plain(name) === plain(value.__typename));
  return { [member.name]: asInput(Object.fromEntries(entriesOf(value)), member.type) };
}

function asOutput(value, wrapped, schema) {
  const type = getNamedType(wrapped);
  if (value === null || isLeafType(type)) return value;
  if (Array.isArray(value)) return value.map((item) => asOutput(item, type, schema));
  const member = memberOf(value, type, schema);
  const fields = entriesOf(value).map(([key, inner]) => [
    legal(key),
    asOutput(inner, member.getFields()[legal(key)].type, schema),
  ]);
  return { __typename: member.name, ...Object.fromEntries(fields) };
}

/** Selects every field that any of the values has. Aliases keep the members' fields from clashing. */
function selection(values, wrapped, schema) {
  const type = getNamedType(wrapped);
  if (isLeafType(type)) return '';
  const rows = values.flat(Infinity).filter((value) => value != null);
  const fragments = [...new Set(rows.map((row) => memberOf(row, type, schema)))].map((member) => {
    const own = rows.filter((row) => memberOf(row, type, schema) === member);
    const fields = [...new Set(own.flatMap((row) => entriesOf(row).map(([key]) => key)))].map((key) => {
      const inner = selection(
        own.map((row) => row[key]),
        member.getFields()[legal(key)].type,
        schema,
      );
      return `${isAbstractType(type) ? `${member.name}___${legal(key)}: ` : ''}${legal(key)} ${inner}`;
    });
    return `... on ${member.name} { __typename ${fields.join(' ')} }`;
  });
  return `{ __typename ${fragments.join(' ')} }`;
}

const withoutAliases = (data) => JSON.parse(JSON.stringify(data).replace(/"\w+?___(\w+)":/g, '"$1":'));
