import type { DocumentSet } from '../../formats/json-schema/document-set.js';
import { FormBuilder } from '../../formats/json-schema/form-builder.js';
import { typeOf } from '../../formats/json-schema/forms.js';
import { modelTypes, notesOf } from '../../formats/json-schema/model-types.js';
import { Shapes } from '../../formats/json-schema/shapes.js';
import { type Problem, SetupError } from '../../model/problems.js';
import type { Setup } from '../../model/source.js';
import { pascalName } from '../../model/spelling.js';
import { isRow } from '../../model/types.js';
import type { HttpClient } from '../../transport/http-client.js';
import { bodyForm, schemaBody } from '../http/bodies.js';
import type { Connection } from '../http/connection-string.js';
import type { Endpoint, Service } from '../http/endpoint.js';
import { replyForm, schemaReply } from '../http/replies.js';
import type { ServiceSettings } from '../http/settings.js';
import { type Content, ContentReader } from './content.js';
import type { RestOperation } from './settings.js';
import { readTemplate, type Template } from './template.js';

type Settings = ServiceSettings & Omit<Connection, 'headers'>;

interface Draft {
  readonly name: string;
  readonly own: RestOperation;
  readonly method: string;
  readonly template: Template;
  readonly reply: Content | undefined;
  readonly body: Content | undefined;
}

const withBody = /^(POST|PUT|PATCH|QUERY)$/;

/** The service that the configuration's own operations describe. */
export async function readService(
  settings: Settings,
  setup: Setup<RestOperation>,
  documents: DocumentSet,
  http: HttpClient,
): Promise<Service> {
  const entries = Object.entries(setup.operations);
  if (entries.length === 0)
    throw new SetupError('A rest source needs "operations", each with a "path".', { setting: [] });
  const contents = new ContentReader(documents, setup);
  const drafts: Draft[] = [];
  const problems: Problem[] = [];
  for (const [name, own] of entries.filter(([each]) => setup.includes(each))) {
    try {
      drafts.push(await draftOf(name, own, settings, contents));
    } catch (error) {
      if (!(error instanceof SetupError)) throw error;
      problems.push(...error.problems);
    }
  }
  if (problems.length > 0) throw new SetupError(problems);
  const byName = drafts.toSorted((a, b) => (a.name < b.name ? -1 : 1));

  return documents.settle(() => {
    const builder = new FormBuilder(new Shapes(documents), settings);
    for (const { name, reply, body, template } of byName) {
      const variables = template.variables.map((variable) => [variable.schema, `${name} ${variable.name}`] as const);
      for (const [schema, hint] of [
        [reply?.schema, name] as const,
        [body?.schema, `${name} Body`] as const,
        ...variables,
      ]) {
        const isRoot = isRow(schema) && !documents.positionOf(schema)?.parent;
        if (isRoot && !builder.names.has(schema)) builder.names.set(schema, nameOf(schema, hint, documents));
      }
    }
    const finishers = drafts.map((draft) =>
      endpointOf(draft, draft.own.validate ?? settings.validate ?? true, builder, http),
    );
    const types = modelTypes(builder.namedForms);
    const added = new Set<unknown>();
    for (const { name, reply, body } of byName) {
      for (const xsd of [reply?.xsd, body?.xsd]) {
        if (!added.has(xsd)) xsd?.addTo(types, pascalName(name) || 'Xml');
        added.add(xsd);
      }
    }
    return { types, endpoints: finishers.map((finish) => finish()) };
  });
}

/** A schema's type is named by its title if that is short, or else by its file, or else by its operation. */
function nameOf(schema: Record<string, unknown>, hint: string, documents: DocumentSet): string {
  const { title } = schema;
  if (typeof title === 'string' && /^[A-Za-z]\w*( \w+){0,2}$/.test(title) && !/\bschema\b/i.test(title)) return title;
  const file = /([^/\\]+?)(\.schema)?\.(json|ya?ml)(#inferred)?$/i.exec(documents.placeOf(schema).file ?? '')?.[1];
  return file && pascalName(file) && file !== 'schema' ? file : hint;
}

async function draftOf(name: string, own: RestOperation, settings: Settings, contents: ContentReader): Promise<Draft> {
  const setting = ['operations', name];
  const hasOwnBody = (own.postSchema ?? own.postSample) !== undefined;
  const method = own.method?.toUpperCase() ?? (hasOwnBody || settings.postSchema !== undefined ? 'POST' : 'GET');
  const template = readTemplate(name, own, settings.baseUrl);
  for (const { name: key, schema } of template.variables) contents.inline(schema, [...setting, 'parameters', key]);
  const schema = own.schema ?? (own.sample === undefined ? settings.schema : undefined);
  const postSchema = hasOwnBody || !withBody.test(method) ? own.postSchema : settings.postSchema;
  const reply = await contents.of(schema, own.sample, setting, ['schema', 'sample']);
  const body = await contents.of(postSchema, own.postSample, setting, ['postSchema', 'postSample']);
  return { name, own, method, template, reply, body };
}

/** Types have their names only once every operation is read, so the endpoint is finished later. */
function endpointOf(
  { name, own, method, template, reply, body }: Draft,
  validate: boolean,
  builder: FormBuilder,
  http: HttpClient,
): () => Endpoint {
  const { shapes } = builder;
  const replyShape = shapes.of(reply?.schema);
  const replyAs = replyForm(own.accept, builder.formOf(replyShape, name), replyShape);
  const mediaType = own.contentType ?? http.configured('content-type') ?? 'application/json';
  const bodyShape = shapes.of(body?.schema);
  const bodyAs = bodyForm(mediaType, builder.formOf(bodyShape, `${name} Body`), bodyShape);
  const hasBody = body !== undefined || withBody.test(method);
  const taken = new Set(hasBody ? ['input'] : []);
  const variables = template.variables.map(({ schema, required, ...variable }) => {
    let argument = variable.name;
    while (taken.has(argument)) argument += `_${variable.in}`;
    taken.add(argument);
    const shape = shapes.of(schema);
    return {
      variable,
      form: builder.formOf(shape, name),
      field: { name: argument, nonNull: required, ...notesOf(shape) },
    };
  });
  return () => ({
    name,
    method,
    baseUrl: template.baseUrl,
    path: template.path,
    parameters: variables.map(({ variable, form, field }) => ({
      ...variable,
      form,
      field: { ...field, type: typeOf(form) },
    })),
    body:
      body?.xsd?.body(own.contentType) ??
      (hasBody
        ? schemaBody({ mediaType, shape: bodyShape, form: bodyAs, required: body !== undefined, validate })
        : undefined),
    reply:
      reply?.xsd?.reply(own.accept) ??
      schemaReply({ mediaTypes: own.accept === undefined ? [] : [own.accept], shape: replyShape, form: replyAs }),
    description: own.description,
  });
}
