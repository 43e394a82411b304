import { childElement, childElements, descendants, expandedName, type XmlElement } from '../../formats/xml.js';
import { SetupError, type Place } from '../../model/problems.js';
import { suggestOrList } from '../../model/suggest.js';
import { childrenOf, locate, type Wsdl, type WsdlNode } from './wsdl.js';

export type SoapVersion = '1.1' | '1.2';

export const ADDRESSING = 'http://www.w3.org/2005/08/addressing';
const ADDRESSING_2004 = 'http://schemas.xmlsoap.org/ws/2004/08/addressing';

/** A way to call a port type's operations by SOAP over HTTP. */
export interface Port {
  /** What the `port` setting may call it, the plainest first. */
  readonly names: readonly string[];
  readonly portType: WsdlNode;
  /** Absent when the WSDL has no binding at all. */
  readonly binding?: WsdlNode;
  readonly version: SoapVersion;
  readonly address?: string;
  /** The namespace of the WS-Addressing version that it requires. */
  readonly addressing?: string;
  /** The names of its policy's assertions. */
  readonly assertions: ReadonlySet<string>;
}

type Warn = (message: string, place?: Place) => void;

/** The port that the settings name, or else the simplest one of each port type. */
export function choosePorts(wsdl: Wsdl, wanted: string | undefined, warn: Warn): Port[] {
  const ports = soapPorts(wsdl, warn);
  if (wanted !== undefined) {
    const port = ports.find(({ names }) => names[0] === wanted) ?? ports.find(({ names }) => names.includes(wanted));
    if (port) return [port];
    const hint = suggestOrList(
      wanted,
      ports.map(({ names }) => names[0]!),
    );
    throw new SetupError(`The WSDL has no SOAP port "${wanted}".${hint}`, { setting: ['port'] });
  }
  const cost = ({ address, assertions, version }: Port): number =>
    (address === undefined ? 4 : 0) + (needsMessageEncryption(assertions) ? 2 : 0) + (version === '1.2' ? 1 : 0);
  // A later port is kept if it binds an operation that the earlier ones lack.
  const bound = new Set<string>();
  return ports
    .toSorted((a, b) => cost(a) - cost(b))
    .filter(({ binding, portType }) => {
      const before = bound.size;
      for (const { name } of childrenOf(binding ?? portType, 'operation'))
        bound.add(`${expandedName(portType)} ${name}`);
      return bound.size > before;
    });
}

export function needsMessageEncryption(assertions: ReadonlySet<string>): boolean {
  return ['SymmetricBinding', 'SecureConversationToken', 'BinaryEncoding'].some((name) => assertions.has(name));
}

function soapPorts(wsdl: Wsdl, warn: Warn): Port[] {
  const ports: Port[] = [];
  const problems: SetupError[] = [];
  const used = new Set<WsdlNode>();
  const attempt = (add: () => void): void => {
    try {
      add();
    } catch (error) {
      if (!(error instanceof SetupError)) throw error;
      problems.push(error);
    }
  };
  const add = (binding: WsdlNode, names: string[], port?: WsdlNode): void => {
    used.add(binding);
    const soap = childElements(binding.node, 'binding').find(({ namespace }) =>
      /\/wsdl\/soap(12)?\/?$/.test(namespace),
    );
    const address = childElement(port?.node, 'address')?.attributes.get('location')?.trim();
    const otherTransport = /\/(tcp|named-pipe|msmq|smtp|udp)\/?$|jms/i.test(soap?.attributes.get('transport') ?? '');
    if (!soap || otherTransport) return;
    const policy = [binding, ...(port ? [port] : [])].flatMap(({ node }) => policyOf(node, wsdl));
    const addressing = policy.find(({ name }) => name === 'UsingAddressing' || name === 'Addressing');
    ports.push({
      names: [...names, binding.name],
      portType: wsdl.follow(binding, 'type', 'portType'),
      binding,
      version: soap.namespace.includes('soap12') ? '1.2' : '1.1',
      address: address
        ? (URL.parse(address, /^https?:/i.test(port!.file) ? port!.file : undefined)?.href ?? address)
        : undefined,
      addressing: addressing && (addressing.namespace.startsWith(ADDRESSING_2004) ? ADDRESSING_2004 : ADDRESSING),
      assertions: new Set(policy.map(({ name }) => name)),
    });
  };

  for (const service of wsdl.all('service')) {
    for (const port of childrenOf(service, 'port')) {
      attempt(() =>
        add(wsdl.follow(port, 'binding', 'binding'), [port.name, `${service.name}.${port.name}`, service.name], port),
      );
    }
  }
  for (const binding of wsdl.all('binding')) if (!used.has(binding)) attempt(() => add(binding, []));

  if (ports.length === 0 && problems.length > 0) throw new SetupError(problems.flatMap((error) => error.problems));
  for (const { message, ...place } of problems.flatMap((error) => error.problems))
    warn(`A port is left out. ${message}`, place);
  if (ports.length > 0) return ports;
  const portTypes = wsdl.all('portType');
  const [failure] = wsdl.schemas.imports.failures.values();
  if (failure && portTypes.length === 0) throw failure;
  if (used.size > 0 || portTypes.length === 0) {
    throw new SetupError('The WSDL has no binding for SOAP over HTTP. Use the WSDL that holds the service.', {
      file: wsdl.file,
    });
  }
  warn('The WSDL has no binding, so document/literal over SOAP 1.1 is assumed.', locate(portTypes[0]!));
  return portTypes.map((portType) => ({ names: [portType.name], portType, version: '1.1', assertions: new Set() }));
}

/** The required extensions and WS-Policy assertions of a binding or port, inline or by reference. */
function policyOf(subject: XmlElement, wsdl: Wsdl): XmlElement[] {
  const attribute = (node: XmlElement, name: string): string | undefined =>
    [...node.attributes].find(([key]) => key === name || key.endsWith(`}${name}`))?.[1];
  const own = childElements(subject)
    .filter(({ name }) => name !== 'operation')
    .flatMap((node) => [node, ...descendants(node)]);
  const uris = [
    ...own.filter(({ name }) => name === 'PolicyReference').map((node) => attribute(node, 'URI')),
    ...(attribute(subject, 'PolicyURIs')?.split(/\s+/) ?? []),
  ];
  const referred = wsdl
    .all('Policy')
    .filter(({ node }) => uris.includes(`#${attribute(node, 'Id') ?? attribute(node, 'id')}`));
  return [...own, ...referred.flatMap(({ node }) => descendants(node))].filter(
    (node) => attribute(node, 'Optional') !== 'true',
  );
}
