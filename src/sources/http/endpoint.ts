import type { Form } from '../../formats/json-schema/forms.js';
import type { XmlPart } from '../../formats/xpath.js';
import type { Link } from '../../model/catalog.js';
import type { Field, NamedType, Row, TypeRef } from '../../model/types.js';
import type { HttpReply } from '../../transport/message.js';

/** What the `openapi` and `rest` readers make of their descriptions. */
export interface Service {
  readonly types: Record<string, NamedType>;
  readonly endpoints: readonly Endpoint[];
  readonly links?: readonly Link[];
  readonly disabled?: readonly { readonly name: string; readonly reason: string }[];
}

/** One method on one URL template. */
export interface Endpoint {
  readonly name: string;
  readonly method: string;
  /** Undefined when neither the description nor the configuration gives one. */
  readonly baseUrl: string | undefined;
  /** With `{variables}`, and perhaps a query. */
  readonly path: string;
  readonly parameters: readonly Parameter[];
  readonly body?: BodyFormat | undefined;
  readonly reply: ReplyFormat;
  /** Values from the exchange that are put on the result, for links to use. */
  readonly captures?: readonly Capture[];
  readonly description?: string | undefined;
  readonly deprecated?: string | undefined;
}

export interface Capture {
  readonly field: string;
  valueOf(args: Row, reply: HttpReply, result: Row): unknown;
}

export interface Styled {
  /** As the service spells it. */
  readonly name: string;
  /** One of OpenAPI's styles, or `tabDelimited`, or `json` for a value that is sent as JSON text. */
  readonly style: string;
  readonly explode: boolean;
  readonly allowReserved?: boolean;
}

export interface Parameter extends Styled {
  readonly in: 'path' | 'query' | 'header' | 'cookie';
  readonly field: Field;
  readonly form: Form;
}

export interface Payload {
  readonly contentType: string;
  readonly content: string | Buffer;
}

export interface BodyFormat {
  /** `input` is the first. */
  readonly fields: readonly Field[];
  /** Undefined for no body. Throws `BAD_USER_INPUT`. */
  write(args: Row): Payload | undefined;
}

export interface ReplyFormat {
  readonly type: TypeRef;
  readonly accept: string;
  /** The description gives the reply no content, so the result is only that the call succeeded. */
  readonly isEmpty?: boolean;
  /** Reads a reply that has a body. Throws `UPSTREAM_INVALID`. */
  read(reply: HttpReply): unknown;
  /** For XPath: the reply's root element, where a schema describes it, and the media type to ask for. */
  readonly xml?: { readonly root: XmlPart | undefined; readonly accept: string };
}
