import { defaultTextMapSetter, ROOT_CONTEXT, SpanKind, SpanStatusCode, trace, type Context } from '@opentelemetry/api';
import { W3CTraceContextPropagator } from '@opentelemetry/core';
import { OTLPTraceExporter } from '@opentelemetry/exporter-trace-otlp-http';
import { resourceFromAttributes } from '@opentelemetry/resources';
import { BasicTracerProvider, BatchSpanProcessor } from '@opentelemetry/sdk-trace-base';
import type { Observer } from '../execution/observer.js';
import type { RequestContext } from '../execution/request-context.js';

export interface Tracing extends Observer {
  /** Sends the spans that are still waiting. */
  close(): Promise<void>;
}

/** A span for each operation and for each call beneath it, sent over OTLP/HTTP. It registers nothing globally. */
export function openTelemetry(url: string, serviceName: string): Tracing {
  const endpoint = new URL(url).pathname === '/' ? new URL('/v1/traces', url).href : url;
  const provider = new BasicTracerProvider({
    resource: resourceFromAttributes({ 'service.name': serviceName }),
    spanProcessors: [new BatchSpanProcessor(new OTLPTraceExporter({ url: endpoint, timeoutMillis: 5000 }))],
  });
  const tracer = provider.getTracer('tributary-gateway');
  const propagator = new W3CTraceContextPropagator();
  const contexts = new WeakMap<RequestContext, Context>();

  return {
    request(request) {
      const parent = propagator.extract(ROOT_CONTEXT, request.headers, {
        get: (headers: RequestContext['headers'], name) => headers.get(name),
        keys: () => [],
      });
      const attributes = { 'graphql.operation.name': request.operationName, 'tributary.request_id': request.id };
      const span = tracer.startSpan('GraphQL Operation', { kind: SpanKind.SERVER, attributes }, parent);
      contexts.set(request, trace.setSpan(parent, span));
      return (errors) => {
        if (errors > 0) span.setStatus({ code: SpanStatusCode.ERROR });
        span.end();
      };
    },
    call({ id, source, name }, keys, request) {
      const parent = contexts.get(request) ?? ROOT_CONTEXT;
      const attributes = { 'tributary.source': source.name, 'tributary.operation': name, 'tributary.keys': keys };
      const span = tracer.startSpan(id, { kind: SpanKind.CLIENT, attributes }, parent);
      const headers: Record<string, string> = {};
      propagator.inject(trace.setSpan(parent, span), headers, defaultTextMapSetter);
      return {
        trace: headers,
        end(error) {
          if (error) span.setAttribute('error.type', error.code).setStatus({ code: SpanStatusCode.ERROR });
          span.end();
        },
      };
    },
    close: () => provider.shutdown().catch(() => {}),
  };
}
