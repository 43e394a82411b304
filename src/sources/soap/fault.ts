import { childElement, childElements, textOf, XML, type XmlElement } from '../../formats/xml.js';
import type { Element } from '../../formats/xsd/components.js';
import type { Decoder } from '../../formats/xsd/decoder.js';
import { readOpen } from '../../formats/xsd/open-content.js';
import type { Xsd } from '../../formats/xsd/xsd.js';
import { GatewayError } from '../../model/errors.js';
import { isRow } from '../../model/types.js';

export interface FaultContext {
  readonly status: number;
  /** The detail elements that the operation declares. */
  readonly declared: readonly Element[];
  readonly xsd: Xsd;
  /** Texts that must not reach a client, should the service repeat them. */
  readonly secrets: readonly string[];
}

/** Reads a fault of either SOAP version, whatever the binding promised. */
export function faultError(fault: XmlElement, { status, declared, xsd, secrets }: FaultContext): GatewayError {
  const child = (name: string): XmlElement | undefined =>
    childElements(fault).find((node) => node.name.toLowerCase() === name);
  const localText = (node: XmlElement | undefined): string =>
    node
      ? textOf(node)
          .trim()
          .replace(/^[\w.-]+:(?!\/)/, '')
      : '';

  const codes = child('faultcode') ? [localText(child('faultcode'))] : [];
  for (let code = child('code'); code; code = childElement(code, 'Subcode'))
    codes.push(localText(childElement(code, 'Value') ?? code));
  const texts = child('reason') ? childElements(child('reason')!, 'Text') : [];
  const reasonNode =
    child('faultstring') ??
    texts.find(({ attributes }) => /^en\b/i.test(attributes.get(`{${XML}}lang`) ?? '')) ??
    texts[0] ??
    child('reason');

  const details = {
    code: codes[0] ?? '',
    ...(codes.length > 1 && { subcodes: codes.slice(1) }),
    reason: reasonNode ? textOf(reasonNode).trim() : '',
    ...readDetail(child('detail'), declared, xsd),
  };
  const safe = censor(details, secrets) as typeof details;
  const message = `SOAP fault${safe.code && ` (${[safe.code, ...(safe.subcodes ?? [])].join(', ')})`}: ${safe.reason || 'no reason was given.'}`;
  return new GatewayError('UPSTREAM_ERROR', message, { status, retryable: false, extensions: { fault: safe } });
}

function readDetail(
  detail: XmlElement | undefined,
  declared: readonly Element[],
  { components, decoder }: Xsd,
): { detailType?: string; detail?: unknown } {
  if (!detail) return {};
  const entries = childElements(detail);
  if (entries.length === 0) return textOf(detail).trim() ? { detail: textOf(detail).trim() } : {};
  const values = entries.map((node) => {
    const definition = components.schemas.get('element', node);
    const element = definition ? components.elementOf(definition) : declared.find(({ name }) => name === node.name);
    return typed(node, element, decoder);
  });
  if (entries.length === 1) return { detailType: entries[0]!.name, detail: values[0] };
  const names = [...new Set(entries.map(({ name }) => name))];
  const grouped = names.map((name) => [name, values.filter((_, at) => entries[at]!.name === name)] as const);
  return { detail: Object.fromEntries(grouped.map(([name, all]) => [name, all.length === 1 ? all[0] : all])) };
}

// A detail that breaks its schema must not hide the fault.
function typed(node: XmlElement, element: Element | undefined, decoder: Decoder): unknown {
  try {
    return element ? decoder.element(element)(node) : readOpen(node);
  } catch {
    return readOpen(node);
  }
}

const stackFrame =
  /\r?\n[ \t]*(?:(?:at|bei|en|à) [\w$.<>`+[\],|/]+ ?\(.*|--- .* ---|\.\.\. \d+ more|File ".*", line \d+.*(?:\r?\n {4}.*)?)/g;

/** .NET and Java put stack traces and internal addresses in their faults. A `{namespace}` is no address. */
function censor(value: unknown, secrets: readonly string[]): unknown {
  if (Array.isArray(value)) return value.map((item) => censor(item, secrets));
  if (isRow(value)) {
    const kept = Object.entries(value).filter(([key]) => !/^(stack_?trace|traceback|[@#]xmlns)$/i.test(key));
    return Object.fromEntries(kept.map(([key, inner]) => [key, censor(inner, secrets)]));
  }
  if (typeof value !== 'string') return value;
  const text = value
    .replace(stackFrame, '')
    .replace(/(?<!\{)\b(?:https?|net\.tcp):\/\/[^\s'"<>]*[^\s'"<>.,;)]/g, '[URL]');
  return secrets.reduce((result, secret) => result.replaceAll(secret, '[secret]'), text);
}
