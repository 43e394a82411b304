import { isRow, setField, type Row } from '../../model/types.js';
import { childElement, childElements, descendants, resolveName, textOf, type QName, type XmlElement } from '../xml.js';
import { builtinType, ncName, stringType } from './builtins.js';
import { InvalidValue, within } from './invalid-value.js';
import { DIFFGRAM, XS } from './namespaces.js';
import { textReader, type ReadText } from './simple-values.js';
import { escapeText, innerXml, type XmlWriter } from './writer.js';

const MSDATA = 'urn:schemas-microsoft-com:xml-msdata';

type Columns = Map<string, ReadText>;

export const isDiffgram = ({ namespace, name }: XmlElement): boolean => name === 'diffgram' && namespace === DIFFGRAM;

/** A .NET DataSet as its current rows by table name, typed by the schema that comes with it. */
export function readDataSet(elements: readonly XmlElement[]): Row {
  const declared = declaredTables(elements.find(({ name }) => name === 'schema'));
  const tables = new Map<string, Row[]>([...declared.keys()].map((name) => [name, []]));

  const addRow = (node: XmlElement): void => {
    const columns = declared.get(node.name);
    const row: Row = {};
    if (!tables.get(node.name)?.push(row)) tables.set(node.name, [row]);
    for (const column of columns?.keys() ?? []) setField(row, unescapeName(column), null);
    const set = (column: string, text: string): void =>
      setField(row, unescapeName(column), columns?.has(column) ? columns.get(column)!(text) : text);
    for (const [key, text] of node.attributes) if (key[0] !== '{') set(key, text);
    for (const child of childElements(node)) {
      // The rows of a nested relation stand inside their parent's.
      if (child.attributes.has(`{${DIFFGRAM}}id`) || (declared.has(child.name) && !columns?.has(child.name)))
        addRow(child);
      else set(child.name, childElements(child).length > 0 ? innerXml(child) : textOf(child));
    }
  };

  const diffgram = elements.find(isDiffgram);
  for (const data of diffgram ? childElements(diffgram) : []) {
    if (data.namespace !== DIFFGRAM) childElements(data).forEach(addRow);
  }
  return Object.fromEntries([...tables].map(([name, rows]) => [unescapeName(name), rows]));
}

function declaredTables(schema: XmlElement | undefined): Map<string, Columns> {
  const tables = new Map<string, Columns>();
  const visit = (node: XmlElement, columns?: Columns): void => {
    const name = node.attributes.get('name');
    if (name === undefined || (node.name !== 'element' && node.name !== 'attribute')) {
      for (const child of childElements(node)) visit(child, columns);
    } else if (childElement(node, 'complexType')) {
      const own: Columns = new Map();
      if (!node.attributes.has(`{${MSDATA}}IsDataSet`)) tables.set(name, own);
      for (const child of childElements(node)) visit(child, own);
    } else if (node.attributes.get('use') !== 'prohibited') {
      const written =
        node.attributes.get('type') ??
        descendants(node)
          .find((inner) => inner.name === 'restriction')
          ?.attributes.get('base');
      columns?.set(name, textReader(builtinType(resolveName(written ?? '', node).name) ?? stringType));
    }
  };
  if (schema) visit(schema);
  return tables;
}

// .NET spells a character that XML forbids in names by its code: "Order_x0020_Date".
function unescapeName(name: string): string {
  return name.includes('_x')
    ? name.replace(/_x([\dA-F]{4})_/gi, (_, code: string) => String.fromCharCode(parseInt(code, 16)))
    : name;
}

function escapeName(name: string): string {
  if (name === '') throw new InvalidValue('has a table or column without a name.');
  const escape = (unit: string): string => `_x${unit.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}_`;
  return name
    .split('')
    .map((unit, at) => (ncName.test(at ? `a${unit}` : unit) ? unit : escape(unit)))
    .join('');
}

/** Writes `{ Table: [rows] }` as a schema and a diffgram of new rows. Each column is typed by its values. */
export function writeDataSet(name: QName, value: unknown, writer: XmlWriter): string {
  if (!isRow(value)) throw new InvalidValue('must be an object with a list of rows for each table.');
  const xs = (tag: string, attributes: string, content = ''): string =>
    writer.element({ namespace: XS, name: tag }, attributes, content);
  const plain = (tag: string, attributes: string, content: string): string =>
    writer.element({ namespace: '', name: tag }, attributes, content);
  let [declarations, data] = ['', ''];

  for (const [key, rows] of Object.entries(value)) {
    within(key, () => {
      if (!Array.isArray(rows) || !rows.every(isRow)) throw new InvalidValue('must be a list of rows.');
      const table = escapeName(key);
      const columns = [...new Set(rows.flatMap((row) => Object.keys(row)))];
      const cells = columns.map((column) => {
        const type = writer.name({
          namespace: XS,
          name: within(column, () => columnType(rows.map((row) => row[column]))),
        });
        return xs('element', ` name="${escapeName(column)}" type="${type}" minOccurs="0"`);
      });
      declarations += xs('element', ` name="${table}"`, xs('complexType', '', xs('sequence', '', cells.join(''))));
      for (const [at, row] of rows.entries()) {
        const id = writer.attribute({ namespace: DIFFGRAM, name: 'id' }, `${table}${at + 1}`);
        const state = writer.attribute({ namespace: DIFFGRAM, name: 'hasChanges' }, 'inserted');
        const given = columns.filter((column) => Object.hasOwn(row, column) && row[column] != null);
        data += plain(
          table,
          id + state,
          given.map((column) => plain(escapeName(column), '', escapeText(String(row[column])))).join(''),
        );
      }
    });
  }

  const tables = xs('complexType', '', xs('choice', ' minOccurs="0" maxOccurs="unbounded"', declarations));
  const root = xs(
    'element',
    ` name="NewDataSet"${writer.attribute({ namespace: MSDATA, name: 'IsDataSet' }, 'true')}`,
    tables,
  );
  const diffgram = writer.element({ namespace: DIFFGRAM, name: 'diffgram' }, '', plain('NewDataSet', '', data));
  return writer.element(name, '', xs('schema', ' id="NewDataSet"', root) + diffgram);
}

function columnType(cells: readonly unknown[]): string {
  const values = cells.filter((cell) => cell != null);
  if (values.some((cell) => typeof cell === 'object')) throw new InvalidValue('must hold text, numbers or Booleans.');
  if (values.length === 0) return 'string';
  if (values.every((cell) => typeof cell === 'boolean')) return 'boolean';
  if (!values.every((cell) => typeof cell === 'number')) return 'string';
  return values.every((cell) => cell === (cell | 0)) ? 'int' : values.every(Number.isSafeInteger) ? 'long' : 'double';
}
