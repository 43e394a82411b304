import { toWire } from '../../formats/json-schema/encode.js';
import { GatewayError } from '../../model/errors.js';
import { fieldReader, type Row } from '../../model/types.js';
import type { HttpRequest } from '../../transport/message.js';
import { isHeaderValue } from '../../transport/settings.js';
import type { Endpoint, Parameter } from './endpoint.js';
import { mediaKind } from './media-types.js';
import { encoderFor, encodeStrictly, expand, pairsOf } from './styles.js';

export const templateVariable = /\{([^{}]+)\}/g;

const badInput = (message: string): GatewayError => new GatewayError('BAD_USER_INPUT', message);

/** Prepares the making of an endpoint's requests. `fixed` holds the headers that all of them have. */
export function requestBuilder(
  endpoint: Endpoint,
  fixed: Readonly<Record<string, string>>,
  contentType: string | undefined,
): (args: Row) => HttpRequest {
  const { method, parameters, body } = endpoint;
  const urlOf = urlBuilder(endpoint);
  const inHeaders = parameters.filter((parameter) => parameter.in === 'header' || parameter.in === 'cookie');
  const headerValues = inHeaders.map((parameter) => [parameter, valueReader(parameter)] as const);
  if (inHeaders.length === 0 && !body) return (args) => ({ method, url: urlOf(args), headers: fixed });

  return (args) => {
    const headers = { ...fixed };
    const payload = body?.write(args);
    // A configured type may say more of a body, but cannot make it another kind.
    if (payload)
      headers['content-type'] =
        contentType && mediaKind(contentType) === mediaKind(payload.contentType) ? contentType : payload.contentType;
    for (const [parameter, read] of headerValues) {
      const value = read(args);
      if (value == null) continue;
      if (parameter.in === 'cookie') {
        const cookies = pairsOf(value, parameter, encodeCookie);
        headers.cookie = (headers.cookie ? [headers.cookie, ...cookies] : cookies).join('; ');
        continue;
      }
      const text = expand(value, parameter, (plain) => plain);
      if (!isHeaderValue(text))
        throw badInput(`"${parameter.field.name}" is sent as a header, so it must be one line of Latin-1 text.`);
      headers[parameter.name.toLowerCase()] = text;
    }
    // The boundary is part of the type, so nothing may replace it.
    if (payload?.contentType.startsWith('multipart/')) headers['content-type'] = payload.contentType;
    return { method, url: urlOf(args), headers, body: payload?.content };
  };
}

/** Tokens in cookies are often base64, which servers compare without decoding. */
const encodeCookie = (text: string): string => encodeStrictly(text).replace(/%(3D|2F|2B|3A)/g, decodeURIComponent);

function valueReader({ field, form }: Parameter): (args: Row) => unknown {
  const read = fieldReader(field.name);
  return (args) => toWire(read(args), form);
}

function urlBuilder({ baseUrl, path, parameters }: Endpoint): (args: Row) => string {
  if (baseUrl === undefined) {
    return () => {
      throw new GatewayError('UPSTREAM_UNAVAILABLE', 'The description names no server. Set the source\'s "baseUrl".', {
        retryable: false,
      });
    };
  }
  const base = new URL(baseUrl);
  const [, route = '', query = ''] = /^([^?#]*)(?:\?([^#]*))?/.exec(path)!;
  const root = route === '' ? base.pathname : base.pathname.replace(/\/$/, '') + (route[0] === '/' ? '' : '/');
  const start = base.origin + root;
  const segments = route.split(/\/(?![^{}]*\})/).map((segment) => template(segment, parameters, 'path'));
  const listed = parameters.filter((parameter) => parameter.in === 'query');
  // A pair that the template spells out gives way to a parameter of the same name.
  const written = [base.search.slice(1), query]
    .flatMap((text) => text.split('&'))
    .filter((pair) => pair !== '' && !listed.some(({ name }) => pair.split('=')[0] === name));
  const pairs = [
    ...written.map((pair) => template(pair, parameters, 'query')),
    ...listed.map((parameter) => {
      const [read, encode] = [valueReader(parameter), encoderFor(parameter, 'query')];
      return (args: Row): string => {
        const value = read(args);
        return value == null ? '' : pairsOf(value, parameter, encode).join('&');
      };
    }),
  ];
  return (args) => {
    let url = start + segments[0]!(args);
    for (let index = 1; index < segments.length; index++) url += `/${segments[index]!(args)}`;
    let separator = '?';
    for (const pair of pairs) {
      const text = pair(args);
      if (text === '') continue;
      url += separator + text;
      separator = '&';
    }
    return url;
  };
}

/** Compiles one segment of the path, or one pair of the query. A pair none of whose variables is given is left out. */
function template(text: string, parameters: readonly Parameter[], place: 'path' | 'query'): (args: Row) => string {
  const pieces = text.split(templateVariable);
  const literals = pieces
    .filter((_, index) => index % 2 === 0)
    .map((piece) => piece.replace(/[^!-~]+|["<>`{}|^\\]/g, encodeURI));
  if (pieces.length === 1) return () => literals[0]!;
  const variables = pieces
    .filter((_, index) => index % 2 === 1)
    .map((name) => {
      const parameter = parameters.find((each) => each.in === 'path' && each.name === name)!;
      return { parameter, read: valueReader(parameter), encode: encoderFor(parameter, place) };
    });
  const names = variables.map(({ parameter }) => `"${parameter.field.name}"`).join(' and ');
  return (args) => {
    let filled = literals[0]!;
    let given = 0;
    for (const [index, { parameter, read, encode }] of variables.entries()) {
      const value = read(args);
      if (value != null) given++;
      filled += (value == null ? '' : expand(value, parameter, encode)) + literals[index + 1];
    }
    if (place === 'query' && given === 0) return '';
    if (given < variables.length) throw badInput(`The URL needs ${names}.`);
    // Such a segment would name another resource: the collection, or its parent.
    if (place === 'path' && /(^|\/)\.{1,2}(;|\/|$)|^\/|^$/.test(filled)) {
      throw badInput(`${names} is part of the URL's path, so it cannot be empty, "." or "..".`);
    }
    return filled;
  };
}
