import { expandedName, parseExpandedName, type QName } from '../../formats/xml.js';
import type { Element } from '../../formats/xsd/components.js';
import { InvalidValue, within } from '../../formats/xsd/invalid-value.js';
import { openElementsOf, writeOpen } from '../../formats/xsd/open-content.js';
import { XmlWriter } from '../../formats/xsd/writer.js';
import type { Xsd } from '../../formats/xsd/xsd.js';
import { SetupError } from '../../model/problems.js';
import { suggestOrList } from '../../model/suggest.js';
import type { Row } from '../../model/types.js';
import type { Part } from './messages.js';

const matches = (key: string, element: QName): boolean => key === element.name || key === expandedName(element);

/** The `soapHeaders` setting, written once and checked against the schema at start-up. */
export class ConfiguredHeaders {
  /** The headers that no operation declares, which go with every call. */
  readonly undeclared: string;
  readonly #written = new Map<Element, string>();

  constructor(
    private readonly values: Row,
    declared: readonly Part[],
    private readonly xsd: Xsd,
  ) {
    const keys = Object.keys(values).filter(
      (key) => !declared.some(({ name, element }) => key === name || matches(key, element)),
    );
    this.undeclared = keys.map((key) => this.#writeUndeclared(key, declared)).join('');
  }

  /** The XML of a header that an operation declares, if it is configured. */
  declared({ name, element }: Part): string | undefined {
    const key = Object.keys(this.values).find((each) => each === name || matches(each, element));
    if (key === undefined) return undefined;
    if (!this.#written.has(element)) this.#written.set(element, this.#write(key, element));
    return this.#written.get(element);
  }

  #write(key: string, element: Element): string {
    return checked(key, () => within(key, () => this.xsd.encoder.element(element, this.values[key])));
  }

  #writeUndeclared(key: string, declared: readonly Part[]): string {
    const { components } = this.xsd;
    const [found, another] = components.schemas.all().filter((each) => each.kind === 'element' && matches(key, each));
    if (found && !another) return this.#write(key, components.elementOf(found));
    if (parseExpandedName(key).name === key) {
      const hint = found
        ? ''
        : suggestOrList(
            key,
            declared.map(({ element }) => element.name),
          );
      const message = `The WSDL has ${found ? 'several elements' : 'no header'} "${key}".${hint} To send it anyway, write "{namespace}${key}".`;
      throw new SetupError(message, { setting: ['soapHeaders', key] });
    }
    return checked(key, () =>
      openElementsOf({ [key]: this.values[key] }, '')
        .map((header) => {
          const writer = new XmlWriter();
          return writer.finish(within(key, () => writeOpen(header, header.value, writer)));
        })
        .join(''),
    );
  }
}

function checked(key: string, write: () => string): string {
  try {
    return write();
  } catch (error) {
    throw error instanceof InvalidValue ? new SetupError(error.sentence, { setting: ['soapHeaders', key] }) : error;
  }
}
