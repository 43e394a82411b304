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
export { defineSource } from './model/source.js';
export type { BatchRequest, Call, CallContext, Selected, Setup, Source, SourceDefinition } from './model/source.js';
export type { Abilities, Catalog, Link, Operation, Subject } from './model/catalog.js';
export type { Operand, Operator, Ordering, Predicate } from './model/predicate.js';
export { listOf, named, scalar } from './model/types.js';
export type { Field, NamedType, Row, Scalar, ScalarName, TypeRef, Types } from './model/types.js';
export { parseJson } from './formats/json.js';
export { decodeText } from './formats/text.js';
export { documentReader } from './transport/documents.js';
export { HttpClient } from './transport/http-client.js';
export { httpSettings } from './transport/settings.js';
