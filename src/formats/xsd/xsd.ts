import { GatewayError } from '../../model/errors.js';
import { ComponentReader } from './component-reader.js';
import { Decoder } from './decoder.js';
import { Encoder } from './encoder.js';
import { Guides } from './guides.js';
import { InvalidValue } from './invalid-value.js';
import { ModelTypes } from './model-types.js';
import type { SchemaSet } from './schema-set.js';
import { Shapes } from './shapes.js';

/** A loaded set of schemas, seen from every side. */
export interface Xsd {
  readonly components: ComponentReader;
  readonly shapes: Shapes;
  readonly model: ModelTypes;
  readonly encoder: Encoder;
  readonly decoder: Decoder;
  readonly guides: Guides;
}

export function interpret(schemas: SchemaSet): Xsd {
  const components = new ComponentReader(schemas);
  const shapes = new Shapes(components);
  const decoder = new Decoder(shapes);
  return {
    components,
    shapes,
    model: new ModelTypes(shapes),
    encoder: new Encoder(shapes),
    decoder,
    guides: new Guides(shapes, decoder),
  };
}

/** Encodes a caller's value, and reports one that the schema forbids as the caller's fault. */
export function encodeInput(encode: () => string): string {
  try {
    return encode();
  } catch (error) {
    throw error instanceof InvalidValue ? new GatewayError('BAD_USER_INPUT', error.sentence) : error;
  }
}
