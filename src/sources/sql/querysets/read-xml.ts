import type { TextDocument } from '../../../formats/document.js';
import { positionAt } from '../../../formats/text.js';
import { childElements, parseXml, textOf, type XmlElement } from '../../../formats/xml.js';
import { messageOf } from '../../../model/errors.js';
import { SetupError, type Place, type Problem } from '../../../model/problems.js';
import type { Setup } from '../../../model/source.js';
import { didYouMean, suggestOrList } from '../../../model/suggest.js';
import { dateFormat, type DateFormat } from '../values/date-format.js';
import { statementKinds, type QueryDefinition, type StatementText } from './definition.js';

export interface Queryset {
  readonly queries: readonly QueryDefinition[];
  readonly dateFormat?: DateFormat | undefined;
  readonly timeStampFormat?: DateFormat | undefined;
}

const inherited = ['emitNullColumns', 'emptyStringForEmptyResultSet', 'dateFormat', 'timeStampFormat', 'xmlDateFormat'];
const vocabulary: Readonly<Record<string, { attributes: readonly string[]; children: readonly string[] }>> = {
  dbconnector: { attributes: ['version', ...inherited], children: ['queryset'] },
  queryset: { attributes: ['name', 'enabled', ...inherited], children: ['query', 'resource-def', 'resource-ref'] },
  query: {
    attributes: ['name', 'enabled', 'autocreate', 'autodelete', 'deleteKey', ...inherited.slice(0, 2)],
    children: statementKinds,
  },
  retrieve: { attributes: [], children: ['statement', 'cache'] },
  write: { attributes: [], children: ['statement'] },
};

// The format's own manual writes both `queryset` and `querySet`.
const same = (a: string, b: string): boolean => a.toLowerCase() === b.toLowerCase();
const children = (element: XmlElement, name: string): XmlElement[] =>
  childElements(element).filter((child) => same(child.name, name));
const attribute = (element: XmlElement, name: string): string | undefined =>
  [...element.attributes].find(([key]) => same(key, name))?.[1].trim();

/** Reads the queryset called `wanted`, or the only one, from a `configuration.xml`. */
export function readQueryset(document: TextDocument, wanted: string | undefined, setup: Setup<unknown>): Queryset {
  return new QuerysetFile(document.location, setup).read(document.text, wanted);
}

class QuerysetFile {
  private readonly problems: Problem[] = [];

  constructor(
    private readonly file: string,
    private readonly setup: Setup<unknown>,
  ) {}

  read(text: string, wanted: string | undefined): Queryset {
    const root = this.parse(text);
    const element = this.choose(root, wanted);
    if (element !== root) this.checkNames(root, 'dbconnector');
    this.checkNames(element, 'queryset');
    const enabled = this.flag(element, 'enabled', true);
    const queryset = {
      queries: children(element, 'query').map((query) => this.query(query, enabled)),
      dateFormat: this.format([element, root], 'dateFormat'),
      timeStampFormat: this.format([element, root], 'timeStampFormat'),
    };
    if (this.problems.length > 0) throw new SetupError(this.problems);
    return queryset;
  }

  private parse(text: string): XmlElement {
    try {
      return parseXml(text, this.file, this.setup.limits.descriptionDepth);
    } catch (error) {
      const [problem] = error instanceof SetupError ? error.problems : [];
      if (!problem || !/disallowed character|entity|attribute without value/.test(problem.message)) throw error;
      const fix = 'In a statement, write < as &lt; and & as &amp;, or put it in <![CDATA[ ]]>.';
      throw new SetupError(`${problem.message.replace(/\.?$/, '.')} ${fix}`, problem);
    }
  }

  private choose(root: XmlElement, wanted: string | undefined): XmlElement {
    const all = same(root.name, 'queryset') ? [root] : children(root, 'queryset');
    const names = all.map((each) => attribute(each, 'name') ?? '');
    if (all.length === 0) throw new SetupError('The file has no <queryset> in a <dbconnector>.', this.place(root));
    if (wanted !== undefined) {
      const found = all.filter((_, index) => names[index] === wanted);
      if (found[1]) throw new SetupError(`A second queryset is called "${wanted}". Rename one.`, this.place(found[1]));
      if (found[0]) return found[0];
      throw new SetupError(`The file has no queryset "${wanted}".${suggestOrList(wanted, names)}`, {
        setting: ['queryset'],
      });
    }
    const enabled = all.filter((each) => this.flag(each, 'enabled', true));
    if (all.length === 1 || enabled.length === 1) return enabled[0] ?? all[0]!;
    const message = `The file holds several querysets. Set \`queryset\` to one of: ${names.join(', ')}.`;
    throw new SetupError(message, { setting: ['querysets'] });
  }

  private query(element: XmlElement, querysetEnabled: boolean): QueryDefinition {
    this.checkNames(element, 'query');
    const name = attribute(element, 'name') ?? '';
    if (!name) this.problem(element, 'A <query> needs a name attribute.');
    const enabled = querysetEnabled && this.flag(element, 'enabled', true);
    const statements: QueryDefinition['statements'] = {};
    for (const kind of statementKinds) {
      const [holder, second] = children(element, kind);
      if (second && enabled)
        this.problem(second, `Query "${name}" has a second <${kind}>. Give it a <query> of its own.`);
      if (!holder) continue;
      this.checkNames(holder, kind === 'retrieve' ? kind : 'write');
      const statement = this.statement(holder);
      if (statement) statements[kind] = statement;
      else if (enabled)
        this.setup.warn(`The <${kind}> of "${name}" has no statement, so it is left out.`, this.place(holder));
    }
    const [cache] = children(element, 'retrieve').flatMap((retrieve) => children(retrieve, 'cache'));
    return {
      name,
      place: this.place(element),
      statements,
      enabled,
      autocreate: this.flag(element, 'autocreate', true),
      autodelete: this.flag(element, 'autodelete', false),
      deleteKey: attribute(element, 'deleteKey'),
      cache: cache && this.cache(cache),
    };
  }

  private statement(holder: XmlElement): StatementText | undefined {
    const [element, second] = children(holder, 'statement');
    if (second) this.problem(second, `A <${holder.name}> takes one <statement>. Join the two with a semicolon.`);
    const [inner] = element ? childElements(element) : [];
    if (inner) this.problem(inner, `A statement cannot hold <${inner.name}>. Write < as &lt;, or use CDATA.`);
    const text = (element ?? holder).children.filter((child) => typeof child === 'string').join('');
    if (text.trim() === '') return undefined;
    const start = this.place(element ?? holder);
    const place = (offset = 0): Place => {
      const { line, column } = positionAt(text, offset);
      return line === 1 ? start : { file: this.file, line: start.line! + line - 1, column };
    };
    return { text, place };
  }

  private cache(element: XmlElement): { timeToIdle: number } {
    const [seconds] = children(element, 'timeToIdle');
    const text = (seconds ? textOf(seconds) : (attribute(element, 'timeToIdle') ?? '')).trim();
    if (!/^\d+(\.\d+)?$/.test(text))
      this.problem(seconds ?? element, 'A <cache> needs a <timeToIdle> that is a number of seconds.');
    return { timeToIdle: Number(text) };
  }

  private flag(element: XmlElement, name: string, fallback: boolean): boolean {
    const text = attribute(element, name);
    if (text !== undefined && !/^(true|false|1|0)$/i.test(text)) {
      this.problem(element, `${name} is "${text}". Write "true" or "false".`);
    }
    return text === undefined ? fallback : /^(true|1)$/i.test(text);
  }

  private format(elements: readonly XmlElement[], name: string): DateFormat | undefined {
    const element = elements.find((each) => attribute(each, name));
    try {
      return element && dateFormat(attribute(element, name)!);
    } catch (error) {
      this.problem(element!, `${name} cannot be used. ${messageOf(error)}`);
      return undefined;
    }
  }

  private checkNames(element: XmlElement, kind: string): void {
    const known = vocabulary[kind]!;
    const warn = (what: string, name: string, choices: readonly string[], at: XmlElement): void => {
      if (name.startsWith('{') || choices.some((choice) => same(choice, name))) return;
      this.setup.warn(
        `<${element.name}> has no ${what} "${name}", so it is ignored.${didYouMean(name, choices)}`,
        this.place(at),
      );
    };
    for (const name of element.attributes.keys()) warn('attribute', name, known.attributes, element);
    for (const child of childElements(element)) warn('element', child.name, known.children, child);
  }

  private place({ line, column }: XmlElement): Place {
    return { file: this.file, line, column };
  }

  private problem(element: XmlElement, message: string): void {
    this.problems.push({ ...this.place(element), message });
  }
}
