import type { OpenAPIV3 } from 'openapi-types';
import { pointAt } from '../../formats/json-schema/document-set.js';
import type { Link } from '../../model/catalog.js';
import { legalName } from '../../model/spelling.js';
import {
  definitionOf,
  itemOf,
  type NamedType,
  outputFieldsOf,
  type Row,
  type Scalar,
  scalar,
  type TypeRef,
} from '../../model/types.js';
import type { Capture, Endpoint } from '../http/endpoint.js';
import { headerOf } from '../http/output.js';
import { plainText } from '../http/styles.js';
import { entriesOf, type Listed, textOf } from './operations.js';
import type { Reading } from './reading.js';
import { successesOf } from './responses.js';

export interface Described {
  readonly listed: Listed;
  readonly isRead: boolean;
  endpoint: Endpoint;
}

class Unusable extends Error {}

/** Turns the `links` of responses into references. Adds to `types` and endpoints what a link needs from a request. */
export function readLinks(all: readonly Described[], types: Record<string, NamedType>, reading: Reading): Link[] {
  const links = new Map<string, Link>();
  // Where two responses of one type give a name different meanings, the same one must win in any order.
  for (const from of all.toSorted((a, b) => (a.listed.name < b.listed.name ? -1 : 1))) {
    for (const [name, written] of successesOf(from.listed, reading).flatMap(([, response]) =>
      entriesOf(response.links),
    )) {
      const object = reading.documents.follow(written);
      if (!object) continue;
      try {
        const link = readLink(name, object, from, all, types, reading);
        const known = links.get(`${link.from} ${name}`);
        if (!known) links.set(`${link.from} ${name}`, link);
        else if (JSON.stringify([known.to, known.on]) !== JSON.stringify([link.to, link.on])) {
          throw new Unusable('another response of the same type has a different link of that name');
        }
      } catch (error) {
        if (!(error instanceof Unusable)) throw error;
        reading.documents.warn(`The link "${name}" is left out: ${error.message}.`, object);
      }
    }
  }
  return [...links.values()];
}

function readLink(
  name: string,
  link: OpenAPIV3.LinkObject,
  from: Described,
  all: readonly Described[],
  types: Record<string, NamedType>,
  { document }: Reading,
): Link {
  const referred = textOf(link.operationRef) && pointAt(document, link.operationRef!.replace(/^[^#]*#/, ''));
  const to = all.find(({ listed }) => listed.operation === referred || listed.name === link.operationId);
  if (!to) throw new Unusable('its operation is not among those of this source');
  if (!to.isRead) throw new Unusable(`${to.listed.name} writes, and a reference may only read`);
  if (link.requestBody !== undefined) throw new Unusable('it has a request body');
  const parent = itemOf(from.endpoint.reply.type);
  if (parent.kind !== 'named' || definitionOf(parent, types)?.kind !== 'object')
    throw new Unusable('the response is not an object');

  const bound = entriesOf(link.parameters).map(([key, value]) => {
    const target = to.endpoint.parameters.find((each) => each.name === key || `${each.in}.${each.name}` === key);
    if (!target) throw new Unusable(`${to.listed.name} has no parameter "${key}"`);
    if (typeof value === 'object') throw new Unusable(`the value of "${key}" is not a plain one`);
    return [target.field.name, value as Scalar] as const;
  });

  for (const { field, name: wanted, in: place } of to.endpoint.parameters) {
    if (!field.nonNull || bound.some(([target]) => target === field.name)) continue;
    // Links often leave out what every call of the service takes, such as a tenant's header.
    const isShared =
      place !== 'path' && from.endpoint.parameters.some((each) => each.name === wanted && each.in === place);
    if (!isShared) throw new Unusable(`it gives no value for "${wanted}"`);
    bound.push([field.name, `$request.${place}.${wanted}`]);
  }

  const on = bound.map(([target, value]): Link['on'][number] => {
    if (typeof value !== 'string' || !/^\$|\{\$/.test(value)) return { target, constant: value };
    const pointer = /^\{?\$response\.body#\/([^{}]*)\}?$/.exec(value)?.[1];
    const path = pointer?.split('/').map((step) => step.replaceAll('~1', '/').replaceAll('~0', '~'));
    if (path && isField(path, parent, types)) return { target, source: path };
    if (from.endpoint.reply.type.kind === 'list')
      throw new Unusable(`the items of the response have no field for ${value}`);
    return { target, source: [capture(value, from, parent.name, types)] };
  });
  const isTaken = outputFieldsOf(parent, types).some((field) => legalName(field.name) === legalName(name));
  return {
    from: parent.name,
    field: isTaken ? `${name}Link` : name,
    to: to.listed.name,
    on,
    description: textOf(link.description),
  };
}

function isField(path: readonly string[], start: TypeRef, types: Record<string, NamedType>): boolean {
  let type: TypeRef | undefined = start;
  for (const step of path) type = type && outputFieldsOf(type, types).find(({ name }) => name === step)?.type;
  return type !== undefined;
}

/** A reference reads only its parent, so a value from elsewhere in the exchange becomes a field of the result. */
function capture(expression: string, from: Described, typeName: string, types: Record<string, NamedType>): string {
  const pieces = expression.startsWith('$') ? ['', expression, ''] : expression.split(/\{(\$[^{}]*)\}/);
  const readers = pieces.map((piece, index): Capture['valueOf'] =>
    index % 2 === 0 ? () => piece : readerOf(piece, from.endpoint),
  );
  const field = `_${expression.replace(/\W+/g, ' ').trim().replaceAll(' ', '_')}`;
  const valueOf: Capture['valueOf'] = (...exchange) => {
    const values = readers.map((read) => read(...exchange));
    return values.some((value) => value == null) ? null : values.map(plainText).join('');
  };
  from.endpoint = { ...from.endpoint, captures: [...(from.endpoint.captures ?? []), { field, valueOf }] };
  const type = types[typeName];
  if (type?.kind === 'object' && !type.fields.some(({ name }) => name === field)) {
    const description = `The value of ${expression}, where a link of the response needs it.`;
    types[typeName] = {
      ...type,
      fields: [...type.fields, { name: field, type: scalar('String'), only: 'output', description }],
    };
  }
  return field;
}

function readerOf(expression: string, { parameters, method }: Endpoint): Capture['valueOf'] {
  const [, side, place, rest = ''] = /^\$(request|response)\.(path|query|header|body)[.#]?(.*)$/.exec(expression) ?? [];
  if (expression === '$method') return () => method;
  if (expression === '$statusCode') return (_, { status }) => status;
  if (place === 'body') return (args: Row, _, result) => pointAt(side === 'request' ? args.input : result, rest);
  if (side === 'response' && place === 'header') return (_, reply) => headerOf(reply, rest);
  const parameter = parameters.find((each) => each.in === place && each.name.toLowerCase() === rest.toLowerCase());
  if (side === 'request' && parameter) return (args) => args[parameter.field.name];
  throw new Unusable(`${expression} has no value here`);
}
