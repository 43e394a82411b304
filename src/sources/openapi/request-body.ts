import type { OpenAPIV3 } from 'openapi-types';
import { isFile } from '../../formats/json-schema/scalars.js';
import { isRow, type Row } from '../../model/types.js';
import { type BodyDescription, bodyForm, type Encoding, hasFiles } from '../http/bodies.js';
import { mediaKind, type MediaKind, preferred } from '../http/media-types.js';
import { entriesOf, isTrue, type Listed, textOf } from './operations.js';
import { type ParameterObject, placeOf, schemaOf, styleOf } from './parameters.js';
import type { Reading } from './reading.js';

type Body = Omit<BodyDescription, 'validate'>;

const order: readonly MediaKind[] = ['json', 'any', 'form', 'multipart', 'xml', 'text'];

/** Swagger 2's `consumes` or `produces`. */
export function mediaTypesOf(own: unknown, inherited: unknown): string[] {
  return (
    [own, inherited]
      .map((list) => [list].flat().flatMap((type) => textOf(type) ?? []))
      .find(({ length }) => length > 0) ?? []
  );
}

export function readBody(listed: Listed, parameters: readonly ParameterObject[], reading: Reading): Body | undefined {
  const body = fromRequestBody(listed, reading) ?? fromParameters(listed, parameters, reading);
  if (!body) return undefined;
  const { mediaType, shape } = body;
  return { ...body, form: bodyForm(mediaType, reading.builder.formOf(shape, `${listed.name} Body`), shape) };
}

function fromRequestBody({ operation }: Listed, { documents, builder }: Reading): Omit<Body, 'form'> | undefined {
  if (!isRow(operation.requestBody)) return undefined;
  const body: Partial<OpenAPIV3.RequestBodyObject> = documents.follow(operation.requestBody) ?? {
    content: { '*/*': {} },
  };
  const content = new Map(entriesOf(body.content).map(([type, media]) => [type, documents.follow(media) ?? {}]));
  const all = [...content.keys()];
  const described = all.filter((type) => isRow(content.get(type)!.schema));
  const withFiles = described.find(
    (type) => mediaKind(type) === 'multipart' && hasFiles(builder.shapes.of(content.get(type)!.schema)),
  );
  const first = preferred(described.length > 0 ? described : all, order);
  // Only multipart can carry a file, though JSON may be the same call without one.
  const mediaType =
    withFiles && (mediaKind(first) !== 'json' || hasFiles(builder.shapes.of(content.get(first!)!.schema)))
      ? withFiles
      : first;
  if (mediaType === undefined) return undefined;
  const { schema, encoding } = content.get(mediaType)!;
  const encodings = entriesOf(encoding).map(([name, value]): [string, Encoding] => {
    const { contentType, style, explode }: OpenAPIV3.EncodingObject = isRow(value) ? value : {};
    return [name, { contentType: textOf(contentType), style: textOf(style), explode }];
  });
  return {
    mediaType,
    shape: builder.shapes.of(schema),
    required: isTrue(body.required),
    encodings: new Map(encodings),
    description: textOf(body.description),
  };
}

function fromParameters(
  { operation }: Listed,
  parameters: readonly ParameterObject[],
  { document, documents, builder }: Reading,
): Omit<Body, 'form'> | undefined {
  const consumes = mediaTypesOf(operation.consumes, document.consumes);
  const whole = parameters.find((parameter) => placeOf(parameter) === 'body');
  const fields = parameters.filter((parameter) => placeOf(parameter) === 'formdata');
  if (whole) {
    if (fields.length > 0)
      documents.warn('A body and form fields cannot be sent together, so the fields are left out.', operation);
    const shape = builder.shapes.of(schemaOf(whole));
    const mediaType = preferred(consumes, isFile(shape) ? ['binary'] : order) ?? '*/*';
    return {
      mediaType,
      shape,
      required: isTrue(whole.required),
      optionalNulls: true,
      description: textOf(whole.description),
    };
  }
  if (fields.length === 0) return undefined;
  const required = fields.filter((field) => isTrue(field.required)).map(({ name }) => name);
  const schema: Row = {
    type: 'object',
    properties: Object.fromEntries(fields.map((field) => [field.name, schemaOf(field)])),
    required,
  };
  const shape = builder.shapes.of(documents.adopt(schema, operation, 'requestBody'));
  const kinds = consumes.map(mediaKind);
  const isMultipart = hasFiles(shape) || (kinds.includes('multipart') && !kinds.includes('form'));
  return {
    mediaType: isMultipart ? 'multipart/form-data' : 'application/x-www-form-urlencoded',
    shape,
    required: required.length > 0,
    optionalNulls: true,
    encodings: new Map(fields.map((field) => [`${field.name}`, styleOf(field, 'query')])),
  };
}
