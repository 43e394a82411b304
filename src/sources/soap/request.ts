import type { Element } from '../../formats/xsd/components.js';
import { within } from '../../formats/xsd/invalid-value.js';
import type { Xsd } from '../../formats/xsd/xsd.js';
import { fieldReader, type Field, type Row } from '../../model/types.js';
import type { ConfiguredHeaders } from './configured-headers.js';
import type { Message, Part } from './messages.js';

/** An operation's parameters, and how their values become XML. The writers throw `InvalidValue`. */
export interface RequestCodec {
  readonly parameters: readonly Field[];
  headers(args: Row): string;
  body(args: Row): string;
}

export function requestCodec({ body, headers }: Message, configured: ConfiguredHeaders, xsd: Xsd): RequestCodec {
  const parameters: Field[] = [];
  const isFree = (name: string): boolean => parameters.every((parameter) => parameter.name !== name);

  const parameterFor = ({ name: partName, element }: Part, optional: boolean): ((args: Row) => string) => {
    let name = [element.name, optional ? `${element.name}Header` : partName].find(isFree) ?? partName;
    while (!isFree(name)) name = `_${name}`;
    const nonNull = !optional && xsd.model.hasValue(element);
    const description = optional ? `A SOAP header. ${element.description ?? ''}`.trim() : element.description;
    parameters.push({ name, type: xsd.model.typeOf(element.type), nonNull, description });
    const read = fieldReader(name);
    return (args) =>
      optional && read(args) == null ? '' : within(name, () => xsd.encoder.element(element, read(args)));
  };

  const wrapper = body.length === 1 ? wrapperCodec(body[0]!.element, xsd) : undefined;
  if (wrapper) parameters.push(...wrapper.parameters);
  const bodyWriters = wrapper ? [wrapper.body] : body.map((part) => parameterFor(part, false));
  // A configured header is no argument, so that a caller cannot replace the gateway's credentials.
  const headerWriters = headers.map((part) => {
    const written = configured.declared(part);
    return written === undefined ? parameterFor(part, true) : () => written;
  });
  return {
    parameters,
    headers: (args) => headerWriters.map((write) => write(args)).join(''),
    body: (args) => bodyWriters.map((write) => write(args)).join(''),
  };
}

/** Each child and attribute of a lone complex element is one parameter. */
function wrapperCodec(element: Element, { shapes, model, encoder }: Xsd): Omit<RequestCodec, 'headers'> | undefined {
  const { type } = element;
  if (
    type.kind !== 'complex' ||
    shapes.of(type).kind === 'simple' ||
    (type.abstract && shapes.of(type).kind === 'variants')
  )
    return undefined;
  const layout = shapes.layout(type);
  return {
    parameters: model.fieldsOf(layout).filter(({ only }) => only !== 'output'),
    body: (args) =>
      encoder.wrapper(
        { ...element, nillable: false },
        layout,
        Object.fromEntries(Object.entries(args).filter(([name]) => layout.names.has(name))),
      ),
  };
}
