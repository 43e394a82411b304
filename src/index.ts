export { createGateway, type Gateway } from './gateway.js';
export type { ConfigInput } from './config/schema.js';
export { defineConfig } from './runtime/define-config.js';
export type { GatewayRequest, GatewayResponse } from './runtime/execute.js';
export type { ListenOptions } from './runtime/listener.js';
export type { GatewayOptions } from './runtime/options.js';
export type { Log, LogLevel } from './model/log.js';
export { formatProblem, SetupError, type Place, type Problem } from './model/problems.js';
export { GatewayError, limitExceeded, type ErrorCode, type ErrorDetails } from './model/errors.js';

// For plugins.
export { z } from 'zod';
export { defineRowSource, type RowObject, type RowSourceDefinition } from './sources/rows/index.js';
export type { FieldType, FieldTypes } from './sources/rows/declared-types.js';
export { defineHooks, type HookContext, type HookedCall, type Hooks } from './model/hooks.js';
export { defineSource } from './model/source.js';
export type { BatchRequest, Call, CallContext, Selected, Setup, Source, SourceDefinition } from './model/source.js';
export type { Abilities, Catalog, Link, Operation, Subject } from './model/catalog.js';
export type { Operand, Operator, Ordering, Predicate } from './model/predicate.js';
export { listOf, named, scalar } from './model/types.js';
export type { Field, NamedType, Row, Scalar, ScalarName, TypeRef, Types } from './model/types.js';

// Readers and HTTP, as the built-in sources use them.
export { parseDataDocument } from './formats/data-document.js';
export type { ReadDocument, TextDocument } from './formats/document.js';
export { inferJsonSchema, readJsonSchema } from './formats/json-schema/read.js';
export { parseXml, type XmlElement } from './formats/xml.js';
export { readXsd } from './formats/xsd/index.js';
export { innerXml } from './formats/xsd/writer.js';
export { parseJson } from './formats/json.js';
export { decodeText } from './formats/text.js';
export { documentReader } from './transport/documents.js';
export { standaloneContext } from './model/standalone-context.js';
export { statusError } from './transport/failures.js';
export { HttpClient } from './transport/http-client.js';
export { httpSettings } from './transport/settings.js';
