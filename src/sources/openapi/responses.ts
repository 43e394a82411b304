import type { OpenAPIV2, OpenAPIV3 } from 'openapi-types';
import type { Member } from '../../formats/json-schema/forms.js';
import { isFile } from '../../formats/json-schema/scalars.js';
import type { Shape } from '../../formats/json-schema/shape.js';
import { isRow } from '../../model/types.js';
import { mediaKind, type MediaKind, preferred } from '../http/media-types.js';
import { type ReplyDescription, replyForm } from '../http/replies.js';
import { entriesOf, type Listed, type Loose } from './operations.js';
import type { Reading } from './reading.js';
import { mediaTypesOf } from './request-body.js';

export type ResponseObject = Loose<OpenAPIV2.ResponseObject, OpenAPIV3.ResponseObject>;

interface Content {
  readonly status: string;
  readonly mediaTypes: readonly string[];
  readonly shape: Shape;
}

const order: readonly MediaKind[] = ['json', 'any', 'xml', 'lines', 'text'];

/** The 2xx responses, or else `default`, which beside them describes failures. */
export function successesOf({ operation }: Listed, { documents }: Reading): [status: string, ResponseObject][] {
  const all = entriesOf(documents.follow(operation.responses));
  const successes = all.filter(([status]) => /^2(\d\d|xx)$/i.test(status));
  // A response that cannot be found may hold anything.
  const unknown = (response: unknown): ResponseObject => (isRow(response) ? { content: { '*/*': {} } } : {});
  return (successes.length > 0 ? successes : all.filter(([status]) => status === 'default')).map(
    ([status, response]) => [status, documents.follow(response) ?? unknown(response)],
  );
}

/** Undefined when the operation gives nothing back. */
export function readReply(listed: Listed, isRead: boolean, reading: Reading): ReplyDescription | undefined {
  const { builder, document } = reading;
  const { shapes } = builder;
  const successes = successesOf(listed, reading);
  const produces = mediaTypesOf(listed.operation.produces, document.produces);
  const withBody = listed.method === 'HEAD' ? [] : successes.filter(([status]) => !/^20[45]$/.test(status));
  const contents = withBody.flatMap(([status, response]) => contentOf(status, response, produces, reading) ?? []);
  // A read that is not said to be empty surely gives something.
  if (contents.length === 0 && isRead && listed.method !== 'HEAD' && (withBody.length > 0 || successes.length === 0)) {
    contents.push({ status: '200', mediaTypes: inOrder(produces, order), shape: shapes.open });
  }
  if (contents.length === 0) return undefined;

  const hint = `${listed.name} Result`;
  const isShaped = ({ shape }: Content): boolean => {
    const form = builder.formOf(shape, hint);
    return form.kind !== 'scalar' || form.name !== 'JSON';
  };
  const shaped = contents.some(isShaped) ? contents.filter(isShaped) : contents;
  // Replies that say the same in other words need no union.
  const distinct = shaped.filter(
    (content, index) => !shaped.slice(0, index).some((other) => shapes.alike(other.shape, content.shape)),
  );
  const shape = shapes.any(distinct.map((content) => content.shape));
  if (distinct.length > 1) builder.keepApart.add(shape);
  const { mediaTypes } = distinct[0]!;
  const form = replyForm(mediaTypes[0], builder.formOf(shape, hint), shape);
  const byStatus = new Map<number, Member>();
  for (const content of form.kind === 'union' && distinct.length > 1 ? distinct : []) {
    const own = builder.formOf(content.shape, hint);
    const member = form.kind === 'union' && form.members.find((each) => each.form === own);
    if (member) byStatus.set(Number(content.status), member);
  }
  return { mediaTypes, shape, form, ...(byStatus.size > 0 && { byStatus }) };
}

function contentOf(
  status: string,
  response: ResponseObject,
  produces: readonly string[],
  { builder, documents }: Reading,
): Content | undefined {
  if (isRow(response.schema)) {
    const shape = builder.shapes.of(response.schema);
    return { status, shape, mediaTypes: inOrder(produces, isFile(shape) ? ['binary', 'text'] : order) };
  }
  const schemas = new Map(entriesOf(response.content).map(([type, media]) => [type, documents.follow(media)?.schema]));
  const described = [...schemas.keys()].filter((type) => isRow(schemas.get(type)) || mediaKind(type) === 'json');
  const mediaTypes = inOrder(described.length > 0 ? described : [...schemas.keys()], order);
  if (mediaTypes.length === 0) return undefined;
  // One schema often stands for all the media types, under just one of them.
  const structured = mediaTypes.find((type) => isRow(schemas.get(type)) && /^(json|xml|any)$/.test(mediaKind(type)));
  return { status, mediaTypes, shape: builder.shapes.of(schemas.get(mediaTypes[0]!) ?? schemas.get(structured ?? '')) };
}

function inOrder(mediaTypes: readonly string[], kinds: readonly MediaKind[]): string[] {
  const first = preferred(mediaTypes, kinds);
  return first === undefined ? [] : [first, ...mediaTypes.filter((type) => type !== first)];
}

/** For a 201 with a `Location` and no content: the read that the document offers for one item of that collection. */
export function readerOfCreated(listed: Listed, all: readonly Listed[], reading: Reading): Listed | undefined {
  const created = successesOf(listed, reading).find(([status]) => status === '201')?.[1];
  if (!entriesOf(created?.headers).some(([name]) => name.toLowerCase() === 'location')) return undefined;
  const collection = `${listed.path.replace(/\/$/, '')}/`;
  const isItem = (path: string): boolean =>
    path.startsWith(collection) && /^\{[^/]+\}\/?$/.test(path.slice(collection.length));
  return all.find(
    ({ method, path }) => method === 'GET' && (listed.method === 'PUT' ? path === listed.path : isItem(path)),
  );
}
