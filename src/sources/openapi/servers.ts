import type { OpenAPIV3 } from 'openapi-types';
import { isRow } from '../../model/types.js';
import { templateVariable } from '../http/request-builder.js';
import { type Document, type Listed, rowsOf, textOf } from './operations.js';

/** The URL that a document gives an operation's path, if it gives a whole one. `location` is the document's own. */
export function serverOf(document: Document, { item, operation }: Listed, location: string): string | undefined {
  const home = /^https?:/i.test(location) ? new URL(location) : undefined;
  const servers = [operation.servers, item.servers, document.servers].map(rowsOf).find(({ length }) => length > 0);
  const written = servers
    ? (servers as Partial<OpenAPIV3.ServerObject>[]).map(withDefaults)
    : [swaggerServer(document, operation.schemes, home)];
  return written
    .filter((url) => !/[{}]/.test(url))
    .map((url) =>
      URL.parse(
        /^(\/\/)?[\w-]+(\.[\w-]+)+(:\d+)?(\/|$)/.test(url) && !home ? `https://${url.replace(/^\/\//, '')}` : url,
        home?.href,
      ),
    )
    .find((url) => url && /^https?:$/.test(url.protocol))?.href;
}

function withDefaults({ url, variables }: Partial<OpenAPIV3.ServerObject>): string {
  return String(url ?? '/')
    .trim()
    .replace(templateVariable, (whole, name: string) => {
      const variable = isRow(variables) ? variables[name] : undefined;
      return String(variable?.default ?? variable?.enum?.[0] ?? whole);
    });
}

function swaggerServer(document: Document, ownSchemes: unknown, home: URL | undefined): string {
  const path = (textOf(document.basePath) ?? '').replace(/^\/?/, '/');
  const host = textOf(document.host)?.replace(/\/$/, '');
  if (host === undefined) return path;
  const schemes = [ownSchemes ?? document.schemes ?? home?.protocol.slice(0, -1) ?? 'https'].flat();
  const scheme = schemes.includes('http') && !schemes.includes('https') ? 'http' : 'https';
  return (host.includes('://') ? host : `${scheme}://${host}`) + path;
}
