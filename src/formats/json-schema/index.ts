import type { TypeRef, Types } from '../../model/types.js';
import { type Decode, decoderFor } from './decode.js';
import type { DocumentSet } from './document-set.js';
import { FormBuilder } from './form-builder.js';
import { typeOf } from './forms.js';
import { modelTypes } from './model-types.js';
import { Shapes } from './shapes.js';

export { DocumentSet } from './document-set.js';
export { inferFromDocument, inferSchema } from './infer.js';

export interface SchemaTypes {
  readonly type: TypeRef;
  readonly types: Types;
  /** Prepares parsed JSON to be a result of that type, in place. */
  readonly decode: Decode;
}

/** The model types for one schema, which `documents.open` or `documents.addValue` has taken in. */
export function typesOfSchema(schema: unknown, name: string, documents: DocumentSet): Promise<SchemaTypes> {
  return documents.settle(() => {
    const builder = new FormBuilder(new Shapes(documents));
    if (typeof schema === 'object' && schema !== null) builder.names.set(schema, name);
    const form = builder.formOf(builder.shapes.of(schema), name);
    const types = modelTypes(builder.namedForms);
    return { type: typeOf(form), types, decode: decoderFor(form) ?? ((value) => value) };
  });
}
