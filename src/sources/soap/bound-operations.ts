import { childElement, expandedName, resolveName } from '../../formats/xml.js';
import type { Port } from './ports.js';
import { childrenOf, type WsdlNode } from './wsdl.js';

/** A port type's operation, with what one port's binding says of it. */
export interface BoundOperation {
  /** Unique in the source. */
  readonly name: string;
  readonly port: Port;
  readonly abstract: WsdlNode;
  readonly binding?: WsdlNode;
}

/** Each operation of these ports, once. Namesakes that differ are told apart by port type, and overloads by input. */
export function boundOperations(ports: readonly Port[]): BoundOperation[] {
  const distinct = new Map<string, BoundOperation>();
  const seen = new Set<unknown>();
  for (const port of ports) {
    const bindings = port.binding ? childrenOf(port.binding, 'operation') : [];
    const abstracts = childrenOf(port.portType, 'operation');
    for (const abstract of abstracts) {
      const namesakes = bindings.filter(({ name }) => name === abstract.name);
      const position = abstracts.filter(({ name }) => name === abstract.name).indexOf(abstract);
      const named = namesakes.find(
        (binding) => inputName(binding) !== undefined && inputName(binding) === inputName(abstract),
      );
      const binding = named ?? namesakes[position];
      const boundElsewhere =
        !binding &&
        ports.some(
          (other) =>
            other.portType === port.portType &&
            other.binding &&
            childrenOf(other.binding, 'operation').some(({ name }) => name === abstract.name),
        );
      if (boundElsewhere || seen.has(abstract.node)) continue;
      seen.add(abstract.node);
      const action = childElement(binding?.node, 'operation')?.attributes.get('soapAction');
      const key = JSON.stringify([
        abstract.name,
        messageName(abstract, 'input'),
        messageName(abstract, 'output'),
        action,
      ]);
      if (!distinct.has(key)) distinct.set(key, { name: abstract.name, port, abstract, binding });
    }
  }

  let operations = [...distinct.values()];
  const qualify = (rename: (operation: BoundOperation, rivals: BoundOperation[]) => string): void => {
    const byName = new Map<string, BoundOperation[]>();
    for (const operation of operations) byName.set(operation.name, [...(byName.get(operation.name) ?? []), operation]);
    operations = operations.map((operation) => {
      const rivals = byName.get(operation.name)!;
      return rivals.length > 1 ? { ...operation, name: rename(operation, rivals) } : operation;
    });
  };
  qualify(({ name, port }, rivals) =>
    rivals.every((rival) => rival.port.portType.name === port.portType.name) ? name : `${port.portType.name}_${name}`,
  );
  qualify(
    ({ name, abstract }) => `${name}_${inputName(abstract) ?? messageName(abstract, 'input')?.replace(/^\{.*\}/, '')}`,
  );
  const order = ({ port, abstract }: BoundOperation): string =>
    `${port.portType.namespace} ${messageName(abstract, 'input')}`;
  qualify(
    (operation, rivals) =>
      `${operation.name}_${rivals.toSorted((a, b) => (order(a) < order(b) ? -1 : 1)).indexOf(operation) + 1}`,
  );
  return operations;
}

function inputName({ node }: WsdlNode): string | undefined {
  return childElement(node, 'input')?.attributes.get('name');
}

function messageName({ node }: WsdlNode, direction: string): string | undefined {
  const use = childElement(node, direction);
  return use && expandedName(resolveName(use.attributes.get('message') ?? '', use));
}

const readingVerbs = new Set(
  'get find list search query read fetch retrieve lookup look select show view browse describe count check is has exists inquire enquire'.split(
    ' ',
  ),
);
const writingVerbs = /^(add|create|insert|set|update|save|delete|remove|clear|reset|lock|increment|send|mark)$/;

/** Whether a name begins with a reading verb. `listen`, `checkOut` and `getOrCreate` do not. */
export function isRead(name: string): boolean {
  const words = (name.match(/[A-Z]+(?![a-z])|[A-Z]?[a-z]+/g) ?? []).map((word) => word.toLowerCase());
  const [first = '', second = ''] = words;
  if (first === 'check' && /^(in|out)$/.test(second)) return false;
  if (words.some((word, at) => /^(and|or)$/.test(word) && writingVerbs.test(words[at + 1] ?? ''))) return false;
  // A name in one case has no word boundaries to go by.
  return (
    readingVerbs.has(first) ||
    (words.length === 1 && /^(get|find|search|query|fetch|retrieve)(?!(and|or)(create|delete|set))/.test(first))
  );
}
