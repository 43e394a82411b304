import { randomUUID } from 'node:crypto';
import iconv from 'iconv-lite';
import { faultIn } from '../../formats/json-schema/check.js';
import { toWire } from '../../formats/json-schema/encode.js';
import { type Form, typeOf } from '../../formats/json-schema/forms.js';
import { isFile } from '../../formats/json-schema/scalars.js';
import type { Shape } from '../../formats/json-schema/shape.js';
import { objectView } from '../../formats/json-schema/variants.js';
import { writeXml } from '../../formats/json-schema/xml-mapping.js';
import { Numeral, stringifyJson } from '../../formats/json.js';
import { charsetOf } from '../../formats/text.js';
import { GatewayError } from '../../model/errors.js';
import { type Field, isRow, listOf, type Row, scalar } from '../../model/types.js';
import type { BodyFormat, Payload, Styled } from './endpoint.js';
import { essenceOf, mediaKind } from './media-types.js';
import { encodeStrictly, pairsOf, plainText } from './styles.js';

/** How one property of a form or multipart body is sent, where the description says. */
export interface Encoding extends Partial<Omit<Styled, 'name'>> {
  readonly contentType?: string | undefined;
}

export interface BodyDescription {
  readonly mediaType: string;
  readonly shape: Shape;
  readonly form: Form;
  readonly required: boolean;
  readonly encodings?: ReadonlyMap<string, Encoding>;
  readonly validate: boolean;
  /** The description's dialect cannot say that a property may be null. */
  readonly optionalNulls?: boolean;
  readonly description?: string | undefined;
}

const badInput = (message: string): GatewayError => new GatewayError('BAD_USER_INPUT', message);
const isComposite = (value: unknown): value is object =>
  typeof value === 'object' && value !== null && !(value instanceof Numeral);

/** The form of a body in this media type: one that cannot carry the schema's structure takes text or bytes as they are. */
export function bodyForm(mediaType: string, described: Form, shape: Shape): Form {
  const kind = mediaKind(mediaType);
  const isOpen = described.kind === 'scalar' && described.name === 'JSON' && shape.types.length === 0;
  if (kind === 'binary' && (isOpen || shape.types.join() === 'string')) return { kind: 'scalar', name: 'Binary' };
  return isOpen && (kind === 'text' || kind === 'xml' || kind === 'lines')
    ? { kind: 'scalar', name: 'String' }
    : described;
}

/** A body that a JSON Schema describes, in any media type. */
export function schemaBody(body: BodyDescription): BodyFormat {
  const { mediaType, shape, form, required, validate, description } = body;
  const isMultipart = mediaKind(mediaType) === 'multipart';
  const optionalNulls = body.optionalNulls || /merge-patch/.test(mediaType);
  const fields: Field[] = [
    {
      name: 'input',
      type: typeOf(form),
      nonNull: required && !(shape.nullable && shape.types.length > 0),
      description,
    },
  ];
  if (isMultipart && hasFiles(shape)) {
    const advice = "The files' names, in the order of their fields. Each defaults to its field's name.";
    fields.push({ name: 'fileNames', type: listOf(scalar('String'), true), description: advice });
  }
  return {
    fields,
    write({ input, fileNames }) {
      if (input === undefined || (input === null && !(shape.nullable && mediaKind(mediaType) === 'json')))
        return undefined;
      const value = toWire(input, form);
      const fault = validate ? faultIn(value, shape, { direction: 'request', optionalNulls }) : undefined;
      if (fault) {
        const path = fault.path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${step}`));
        throw badInput(`input${path.join('')} ${fault.message}.`);
      }
      return isMultipart
        ? multipart(fieldsIn(value), body, (fileNames ?? []) as string[])
        : inCharset(serialise(value, body));
    },
  };
}

export function hasFiles(shape: Shape): boolean {
  return [...objectView([shape]).properties.values()].some(holdsFiles);
}

const holdsFiles = (shape: Shape): boolean =>
  [shape, ...shape.choices.flatMap(({ branches }) => branches())].some((each) => isFile(each) || isFile(each.items));

function fieldsIn(value: unknown): Row {
  if (isRow(value) && isComposite(value)) return value;
  throw badInput('input must be an object, since it is sent as a form.');
}

function serialise(value: unknown, { mediaType, shape, form, encodings }: BodyDescription): Payload {
  const kind = mediaKind(mediaType);
  const typed = (otherwise: string): string =>
    mediaType.includes('*') || !mediaType.includes('/') ? otherwise : mediaType;
  const isBytes =
    form.kind === 'scalar' &&
    form.name === 'Binary' &&
    (isFile(shape) || (kind === 'binary' && !/^(byte|base64)$/.test(shape.text('format') ?? '')));
  if (isBytes)
    return { contentType: typed('application/octet-stream'), content: Buffer.from(value as string, 'base64') };
  if (kind === 'json' || kind === 'any')
    return { contentType: typed('application/json'), content: stringifyJson(value) };
  const contentType = typed('text/plain');
  if (!isComposite(value)) return { contentType, content: plainText(value) };
  if (kind === 'xml') return { contentType, content: writeXml(value, shape, form) };
  if (kind === 'lines')
    return {
      contentType,
      content: [value]
        .flat()
        .map((item) => `${stringifyJson(item)}\n`)
        .join(''),
    };
  if (kind !== 'form') return { contentType, content: stringifyJson(value) };
  const pairs = Object.entries(fieldsIn(value)).flatMap(([name, item]) => {
    const { contentType: own, style, explode } = encodings?.get(name) ?? {};
    // Without a style, OpenAPI sends an object as JSON text.
    const isJson =
      style === undefined && explode === undefined && (mediaKind(own) === 'json' || (isRow(item) && isComposite(item)));
    const styled = {
      name,
      style: isJson ? 'json' : (style ?? 'form'),
      explode: explode ?? (style ?? 'form') === 'form',
    };
    return pairsOf(item, styled, encodeStrictly);
  });
  return { contentType, content: pairs.join('&') };
}

function inCharset(payload: Payload): Payload {
  const { contentType, content } = payload;
  const charset = charsetOf(contentType);
  if (typeof content !== 'string' || !charset || /^utf-?8$/i.test(charset) || !iconv.encodingExists(charset))
    return payload;
  const text = content.replace(/^(<\?xml version="1.0" encoding=")utf-8/, `$1${charset}`);
  const bytes = iconv.encode(text, charset);
  if (iconv.decode(bytes, charset) !== text) throw badInput(`input holds a character that ${charset} cannot carry.`);
  return { contentType, content: bytes };
}

/** RFC 7578. */
function multipart(row: Row, { mediaType, shape, encodings }: BodyDescription, fileNames: readonly string[]): Payload {
  const boundary = `tributary-${randomUUID()}`;
  const quoted = (text: string): string => `"${text.replace(/["\r\n\\]/g, encodeURIComponent)}"`;
  const { properties } = objectView([shape]);
  const chunks: (string | Buffer)[] = [];
  let files = 0;
  for (const name of new Set([...properties.keys(), ...Object.keys(row)])) {
    const value = Object.hasOwn(row, name) ? row[name] : undefined;
    if (value === undefined) continue;
    const property = properties.get(name) ?? shape.shapes.open;
    const { contentType: listed, style, explode } = encodings?.get(name) ?? {};
    const declared =
      listed
        ?.split(',')
        .map((type) => type.trim())
        .find((type) => !type.includes('*')) ?? property.text('contentMediaType');
    const isWhole = !Array.isArray(value) || mediaKind(declared) === 'json';
    const isJoined = !isWhole && explode === false && !holdsFiles(property);
    const joined = (): string =>
      decodeURIComponent(
        pairsOf(value, { name: '', style: style ?? 'form', explode: false }, encodeStrictly)[0]!.slice(1),
      );
    for (const item of isWhole ? [value] : isJoined ? [joined()] : (value as unknown[])) {
      const isBytes = typeof item === 'string' && holdsFiles(property);
      const type =
        declared ?? (isBytes ? 'application/octet-stream' : isComposite(item) ? 'application/json' : undefined);
      const fileName = isBytes ? `; filename=${quoted(fileNames[files++] ?? name)}` : '';
      const head = `Content-Disposition: form-data; name=${quoted(name)}${fileName}${type ? `\r\nContent-Type: ${type}` : ''}`;
      chunks.push(`--${boundary}\r\n${head}\r\n\r\n`, isBytes ? Buffer.from(item, 'base64') : plainText(item), '\r\n');
    }
  }
  chunks.push(`--${boundary}--\r\n`);
  return {
    contentType: `${essenceOf(mediaType).replace('*', 'form-data')}; boundary=${boundary}`,
    content: Buffer.concat(chunks.map((chunk) => (typeof chunk === 'string' ? Buffer.from(chunk) : chunk))),
  };
}
