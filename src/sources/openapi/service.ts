import { shownLocation } from '../../formats/data-document.js';
import type { DocumentSet } from '../../formats/json-schema/document-set.js';
import { FormBuilder } from '../../formats/json-schema/form-builder.js';
import { modelTypes } from '../../formats/json-schema/model-types.js';
import { Shapes } from '../../formats/json-schema/shapes.js';
import { SetupError } from '../../model/problems.js';
import type { Setup, Source } from '../../model/source.js';
import { isRow } from '../../model/types.js';
import { hasFiles, schemaBody } from '../http/bodies.js';
import type { Endpoint, Service } from '../http/endpoint.js';
import { kindOf } from '../http/http-operation.js';
import { HttpSource, settingsOf } from '../http/http-source.js';
import { noContent, schemaReply } from '../http/replies.js';
import type { CallSettings, ServiceSettings } from '../http/settings.js';
import { readLinks } from './links.js';
import { type Document, isTrue, type Listed, listOperations, textOf } from './operations.js';
import { parameterObjects, readParameters } from './parameters.js';
import type { Later, Reading } from './reading.js';
import { readBody } from './request-body.js';
import { readerOfCreated, readReply } from './responses.js';
import { serverOf } from './servers.js';

/** A source for the service that a Swagger 2.0 or OpenAPI 3 document describes. */
export function openDocument(spec: string, settings: ServiceSettings, setup: Setup<CallSettings>): Source {
  return new HttpSource(settings, setup, async (documents, http) => {
    const document = checked(await documents.open(spec), spec, documents);
    return documents.settle(() => {
      const builder = new FormBuilder(new Shapes(documents), settings);
      return readService({ document, documents, builder, http }, settings, setup);
    });
  });
}

function checked(document: unknown, spec: string, documents: DocumentSet): Document {
  const place = isRow(document) ? documents.placeOf(document) : { file: shownLocation(spec) };
  const { swagger, openapi, paths, swaggerVersion, $schema } = isRow(document)
    ? document
    : ({} as Record<string, unknown>);
  if (swaggerVersion !== undefined)
    throw new SetupError('This is Swagger 1. Convert it to Swagger 2.0 or OpenAPI 3.', place);
  if ((swagger ?? openapi ?? paths) !== undefined) return document as Document;
  const advice = $schema === undefined ? '' : ' For a JSON Schema, use "type: rest".';
  throw new SetupError(`This is not an OpenAPI document: it has no "openapi" or "swagger" key.${advice}`, place);
}

function readService(reading: Reading, settings: ServiceSettings, setup: Setup<CallSettings>): Service {
  const { document, documents, builder } = reading;
  const all = listOperations(document, documents);
  if (all.length === 0) documents.warn('The document has no operations under "paths".', document);
  for (const { name, operation } of all) builder.names.set(operation, name);
  const drafts = all
    .filter(({ name }) => setup.includes(name))
    .map((listed) => {
      const own = settingsOf(setup, listed.name);
      const isRead = kindOf(listed.method, own) === 'query';
      const baseUrl = settings.baseUrl ?? serverOf(document, listed, documents.positionOf(document)!.document.location);
      if (baseUrl === undefined)
        documents.warn('The document gives no whole server URL. Set "baseUrl" before calling it.', document);
      const validate = own?.validate ?? settings.validate ?? true;
      return { listed, isRead, finish: readEndpoint(listed, all, { isRead, baseUrl, validate }, reading) };
    });
  const types = modelTypes(builder.namedForms);
  const described = drafts.map(({ listed, isRead, finish }) => ({ listed, isRead, endpoint: finish() }));
  const links = readLinks(described, types, reading);
  return { types, endpoints: described.map(({ endpoint }) => endpoint), links };
}

function readEndpoint(
  listed: Listed,
  all: readonly Listed[],
  { isRead, baseUrl, validate }: { isRead: boolean; baseUrl: string | undefined; validate: boolean },
  reading: Reading,
): Later<Endpoint> {
  const { name, method, path, item, operation } = listed;
  const objects = parameterObjects(listed, reading);
  const body = readBody(listed, objects, reading);
  const taken = !body ? [] : hasFiles(body.shape) ? ['input', 'fileNames'] : ['input'];
  const parameters = readParameters(listed, objects, new Set(taken), reading);
  let reply = readReply(listed, isRead, reading);
  const reader = reply ? undefined : readerOfCreated(listed, all, reading);
  if (reader) reply = readReply(reader, true, reading);
  const texts = [operation.summary ?? item.summary, operation.description ?? item.description].map((text) =>
    textOf(text)?.trim(),
  );
  return () => ({
    name,
    method,
    baseUrl,
    path,
    parameters: parameters.map((finish) => finish()),
    body: body && schemaBody({ ...body, validate }),
    reply: reply ? schemaReply(reply) : noContent,
    description: [...new Set(texts)].filter(Boolean).join('\n\n') || undefined,
    deprecated: isTrue(operation.deprecated) ? 'Deprecated.' : undefined,
  });
}
