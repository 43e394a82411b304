import { readFileSync } from 'node:fs';
import { printSchema } from 'graphql';
import { beforeEach, expect, it } from 'vitest';
import { dataOf } from '../support/gateway.js';
import { eachDialect } from './support/databases.js';

const file = readFileSync(new URL('../fixtures/sql/configuration.xml', import.meta.url), 'utf8');

eachDialect(
  (db) => {
    const open = (xml, source = { queryset: 'shop' }) =>
      db.gateway({ querysets: 'configuration.xml', ...source }, {}, { 'configuration.xml': xml });
    const names = ({ schema }) =>
      [schema.getQueryType(), schema.getMutationType()].flatMap((type) => Object.keys(type?.getFields() ?? {})).sort();
    const cheap = async (gateway) =>
      (await dataOf(gateway, '{ cheap(most: 5) { name } }')).cheap.map(({ name }) => name);

    beforeEach(() =>
      db.run(`DROP TABLE IF EXISTS product; CREATE TABLE product (id ${db.serial}, name ${db.text}, price INT);
      INSERT INTO product (name, price) VALUES ('Tea', 3), ('Café', 2), ('Bun', 1), ('Pie', 9)`),
    );

    it('offers the enabled queries of the chosen queryset, with no warning', async () => {
      const gateway = await open(file);
      expect(names(gateway)).toEqual(['cheap', 'createProducts', 'deleteProducts', 'products', 'updateProducts']);
      expect(gateway.warnings).toEqual([]);
      expect(await cheap(gateway)).toEqual(['Bun', 'Tea']);
    });

    it('needs `queryset` only when several are enabled', async () => {
      await expect(open(file, {})).rejects.toThrow(/Set `queryset` to one of: shop, archive/);
      await expect(open(file, { queryset: 'shops' })).rejects.toThrow(/Did you mean "shop"/);
      expect(names(await open(file.replace('name="shop"', 'name="shop" enabled="false"'), {}))).toEqual(['total']);
    });

    it('caches as the file says, until a write', async () => {
      const gateway = await open(file);
      await cheap(gateway);
      await db.run("UPDATE product SET name = 'Roll' WHERE id = 3");
      expect(await cheap(gateway)).toEqual(['Bun', 'Tea']);
      await dataOf(gateway, 'mutation { deleteProducts(rows: [{ id: 1 }]) { deleted } }');
      expect(await cheap(gateway)).toEqual(['Roll']);
    });

    it('does not describe an excluded query', async () => {
      const gateway = await open(file.replace('enabled="false"', ''), {
        queryset: 'shop',
        exclude: ['retired', '*eProducts'],
      });
      expect(names(gateway)).toEqual(['cheap', 'products']);
    });

    it('gives the same result however the file was saved', async () => {
      const clean = printSchema((await open(file)).schema);
      const saved = [
        `\ufeff${file.replaceAll('\n', '\r\n')}`,
        Buffer.from(`\ufeff${file.replace('UTF-8', 'UTF-16')}`, 'utf16le'),
        Buffer.from(file.replace('UTF-8', 'ISO-8859-1').replace('SELECT name', 'SELECT\u00a0name'), 'latin1'),
      ];
      for (const variant of saved) {
        const gateway = await open(variant);
        expect([printSchema(gateway.schema), await cheap(gateway)]).toEqual([clean, ['Bun', 'Tea']]);
      }
    });

    it.for([
      ["'Café'", "'Café", /configuration\.xml:10:\d+ .*"cheap", retrieve: A string has no closing '/],
      ['&lt; {most}', '< {most}', /configuration\.xml:10:\d+ .*XML cannot be read.*&lt;/],
      ['name FROM product', 'name FROM {table}', /:9:\d+ .*\{table\} stands where a name belongs/],
      ["'Café'", '‘Café’', /typographic quote/],
      ['>300<', '>soon<', /:12:\d+ .*number of seconds/],
      ['autocreate="true"', 'autocreate="yes please"', /:15:\d+ .*Write "true" or "false"/],
      ['dateFormat="yyyy-MM-dd"', 'dateFormat="yyyy-ww"', /:3:\d+ .*letter "w"/],
      ['name="products"', 'name="cheap"', /also gives the operation "cheap"/],
    ])('locates the fault when %s becomes %s', async ([from, to, message]) => {
      await expect(open(file.replace(from, to))).rejects.toThrow(message);
    });

    it('warns of a misspelt attribute', async () => {
      const { warnings } = await open(file.replace('autodelete', 'autodelte'));
      expect(warnings).toMatchObject([{ line: 15, message: expect.stringContaining('Did you mean "autodelete"?') }]);
    });
  },
  ['sqlite'],
);
