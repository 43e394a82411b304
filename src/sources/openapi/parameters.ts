import type { OpenAPIV2, OpenAPIV3 } from 'openapi-types';
import { typeOf } from '../../formats/json-schema/forms.js';
import { notesOf } from '../../formats/json-schema/model-types.js';
import { isRow, type Row } from '../../model/types.js';
import { headerName } from '../../transport/settings.js';
import type { Parameter, Styled } from '../http/endpoint.js';
import { mediaKind } from '../http/media-types.js';
import { templateVariable } from '../http/request-builder.js';
import { entriesOf, isTrue, type Listed, type Loose, rowsOf, textOf } from './operations.js';
import type { Later, Reading } from './reading.js';

export type ParameterObject = Loose<OpenAPIV2.ItemsObject, OpenAPIV3.ParameterObject> & { readonly name: string };

const places = ['path', 'query', 'header', 'cookie'] as const;
// The connection decides these.
const ownHeaders = /^(host|content-length|transfer-encoding|connection|keep-alive|upgrade|expect|accept-encoding)$/i;
// OpenAPI says to ignore these; as optional arguments they do no harm.
const describedElsewhere = /^(accept|content-type|authorization)$/i;

export const placeOf = (parameter: ParameterObject): string => String(parameter.in).toLowerCase();

/** The parameters of an operation and of its path, without those that it overrides. */
export function parameterObjects({ item, operation }: Listed, { documents }: Reading): ParameterObject[] {
  const found = new Map<string, ParameterObject>();
  for (const written of [item.parameters, operation.parameters].flatMap(rowsOf)) {
    const parameter = documents.follow(written) as ParameterObject | undefined;
    if (!parameter) continue;
    const place = placeOf(parameter);
    if (place !== 'body' && (!/^(string|number)$/.test(typeof parameter.name) || parameter.name === '')) {
      documents.warn('This parameter has no name, so it is left out.', parameter);
    } else if (![...places, 'body', 'formdata'].includes(place)) {
      documents.warn(`"${parameter.name}" has no "in" that is known, so it is left out.`, parameter);
    } else {
      found.set(
        place === 'body'
          ? place
          : `${place} ${place === 'header' ? `${parameter.name}`.toLowerCase() : parameter.name}`,
        parameter,
      );
    }
  }
  return [...found.values()];
}

/** `taken` holds the names of the body's arguments. */
export function readParameters(
  listed: Listed,
  objects: readonly ParameterObject[],
  taken: Set<string>,
  reading: Reading,
): Later<Parameter>[] {
  const { documents, builder, http } = reading;
  const variables = new Set([...listed.path.replace(/#.*/, '').matchAll(templateVariable)].map(([, name]) => name!));
  const missing = new Set(variables);
  const usable: [ParameterObject, Parameter['in'], string][] = [];
  for (const parameter of objects) {
    const place = places.find((each) => each === placeOf(parameter));
    const name = `${parameter.name}`;
    // Google and AWS mark a variable that may hold slashes with `+`.
    const variable = [name, `+${name}`, `${name}+`, `${name}*`].find((each) => variables.has(each));
    const isOwnPlace =
      place === 'path' ||
      (place === 'query' && !objects.some((other) => other.name === name && placeOf(other) === 'path'));
    if (variable !== undefined && isOwnPlace) {
      missing.delete(variable);
      usable.push([parameter, 'path', variable]);
    } else if (place === 'path')
      documents.warn(`The path ${listed.path} has no {${name}}, so this parameter is left out.`, parameter);
    else if (place === 'header' && !headerName.safeParse(name).success)
      documents.warn(`"${name}" cannot be a header's name, so it is left out.`, parameter);
    else if (place && !http.supplies(place, name) && !(place === 'header' && ownHeaders.test(name)))
      usable.push([parameter, place, name]);
  }
  for (const name of missing) {
    documents.warn(`{${name}} in ${listed.path} is not declared, so it is taken to be text.`, listed.operation);
    usable.push([{ name: name.replace(/^\+|[+*]$/g, ''), type: 'string' }, 'path', name]);
  }

  const names = new Map<ParameterObject, string>();
  for (const [parameter, place] of usable.toSorted(([, a], [, b]) => places.indexOf(a) - places.indexOf(b))) {
    let name = `${parameter.name}`;
    while (taken.has(name)) name += `_${place}`;
    taken.add(name);
    names.set(parameter, name);
  }
  return usable.map(([parameter, place, name]) => {
    const [mediaType, media] = entriesOf(parameter.content)[0] ?? [];
    const shape = builder.shapes.of(isRow(media) ? media.schema : schemaOf(parameter));
    const described = builder.formOf(shape, `${listed.name} ${name}`);
    const isJson = mediaKind(mediaType) === 'json';
    const form =
      shape.types.length + shape.choices.length === 0 && !isJson
        ? ({ kind: 'scalar', name: 'String' } as const)
        : described;
    const notes = notesOf(shape);
    const inRoute = place === 'path' && listed.path.split('?')[0]!.includes(`{${name}}`);
    const field = {
      name: names.get(parameter)!,
      nonNull: inRoute || (isTrue(parameter.required) && !(place === 'header' && describedElsewhere.test(name))),
      description: textOf(parameter.description) ?? notes.description,
      deprecated: isTrue(parameter.deprecated) ? 'Deprecated.' : undefined,
    };
    const allowReserved =
      isTrue(parameter.allowReserved) ||
      isTrue(parameter['x-ms-skip-url-encoding']) ||
      (place === 'path' && name !== `${parameter.name}`);
    const style = isJson ? { style: 'json', explode: false } : styleOf(parameter, place);
    return () => ({ name, in: place, ...style, allowReserved, form, field: { ...field, type: typeOf(form) } });
  });
}

/** In Swagger 2, a parameter is its own schema. */
export const schemaOf = (parameter: ParameterObject): Row => (isRow(parameter.schema) ? parameter.schema : parameter);

const collectionStyles = new Map<unknown, string>([
  ['ssv', 'spaceDelimited'],
  ['tsv', 'tabDelimited'],
  ['pipes', 'pipeDelimited'],
]);

export function styleOf(parameter: ParameterObject, place: string): Pick<Styled, 'style' | 'explode'> {
  const usual = place === 'path' || place === 'header' ? 'simple' : 'form';
  const format = parameter.collectionFormat ?? (parameter.type === 'array' && !parameter.schema ? 'csv' : undefined);
  if (format !== undefined) return { style: collectionStyles.get(format) ?? usual, explode: format === 'multi' };
  const style = textOf(parameter.style) ?? usual;
  return { style, explode: parameter.explode === undefined ? style === 'form' : isTrue(parameter.explode) };
}
