import { documentationOf } from '../../formats/xsd/schema-set.js';
import { interpret, type Xsd } from '../../formats/xsd/xsd.js';
import type { Catalog, Operation } from '../../model/catalog.js';
import { SetupError } from '../../model/problems.js';
import type { Setup } from '../../model/source.js';
import { httpUrl } from '../../transport/settings.js';
import { boundOperations, isRead, type BoundOperation } from './bound-operations.js';
import { ConfiguredHeaders } from './configured-headers.js';
import { obstacleTo, readMessages, type Messages } from './messages.js';
import { ADDRESSING, choosePorts, needsMessageEncryption, type Port } from './ports.js';
import { requestCodec, type RequestCodec } from './request.js';
import { responseCodec, withHeaders, type ResponseCodec } from './response.js';
import type { SoapOperationSettings, SoapSettings } from './settings.js';
import { locate, type Wsdl } from './wsdl.js';

/** All that a call of one operation needs. */
export interface SoapOperation {
  readonly port: Port;
  /** Absent when neither the WSDL nor the settings give one that can be used. */
  readonly endpoint: string | undefined;
  /** The namespace of WS-Addressing, when it is in use. */
  readonly addressing: string | undefined;
  readonly messages: Messages;
  readonly request: RequestCodec;
  readonly response: ResponseCodec;
}

export interface Service {
  readonly catalog: Catalog;
  readonly operations: ReadonlyMap<string, SoapOperation>;
  /** XML for the header of every request. */
  readonly headers: string;
  readonly xsd: Xsd;
}

export function describeService(wsdl: Wsdl, settings: SoapSettings, setup: Setup<SoapOperationSettings>): Service {
  const xsd = interpret(wsdl.schemas);
  const disabled: { name: string; reason: string }[] = [];
  const usable: (BoundOperation & { readonly messages: Messages })[] = [];
  const problems: SetupError[] = [];

  for (const operation of boundOperations(choosePorts(wsdl, settings.port, setup.warn))) {
    const { name } = operation;
    const leaveOut = (reason: string): void => {
      if (!setup.includes(name)) return;
      disabled.push({ name, reason });
      setup.warn(`The operation "${name}" is left out: ${reason}.`, locate(operation.abstract));
    };
    const obstacle = obstacleTo(operation);
    try {
      if (obstacle) leaveOut(obstacle);
      else usable.push({ ...operation, messages: readMessages(operation, wsdl, xsd) });
    } catch (error) {
      if (!(error instanceof SetupError)) throw error;
      if (setup.includes(name)) problems.push(error);
      leaveOut(error.problems[0]!.message.replace(/^./, (first) => first.toLowerCase()).replace(/\.$/, ''));
    }
  }
  if (usable.length === 0 && problems.length > 0)
    throw new SetupError([...new Set(problems)].flatMap((error) => error.problems));

  const configured = new ConfiguredHeaders(
    settings.soapHeaders ?? {},
    usable.flatMap(({ messages }) => messages.input.headers),
    xsd,
  );
  const operations = new Map<string, SoapOperation>();
  const described: Operation[] = [];
  for (const { name, port, abstract, binding, messages } of usable.filter((operation) =>
    setup.includes(operation.name),
  )) {
    const request = requestCodec(messages.input, configured, xsd);
    const plain = responseCodec(name, messages.output, xsd);
    const response = setup.operations[name]?.envelope ? withHeaders(name, plain, messages.output, xsd) : plain;
    const addressing =
      settings.addressing === false ? undefined : (port.addressing ?? (settings.addressing && ADDRESSING));
    operations.set(name, {
      port,
      endpoint: settings.endpoint ?? addressOf(port, wsdl),
      addressing,
      messages,
      request,
      response,
    });
    described.push({
      name,
      kind: messages.output && isRead(abstract.name) ? 'query' : 'mutation',
      parameters: request.parameters,
      result: response.result,
      description: documentationOf(abstract.node) ?? (binding && documentationOf(binding.node)),
    });
    if (needsMessageEncryption(port.assertions)) {
      const message = `The port "${port.names[0]}" asks for message encryption or binary XML, which are not supported. If calls fail, choose another "port".`;
      wsdl.schemas.warn(message, locate(port.binding!));
    }
  }
  return {
    catalog: { types: xsd.model.collect(), operations: described, disabled },
    operations,
    headers: configured.undeclared,
    xsd,
  };
}

function addressOf({ address, names, binding, portType }: Port, wsdl: Wsdl): string | undefined {
  if (httpUrl.safeParse(address).success && !address!.includes('{{')) return address;
  wsdl.schemas.warn(
    `"${names[0]}" has no HTTP address, so it cannot be called. Set "endpoint".`,
    locate(binding ?? portType),
  );
  return undefined;
}
