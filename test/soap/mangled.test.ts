import fc from 'fast-check';
import { validateSchema } from 'graphql';
import { expect, it } from 'vitest';
import {
  complexType,
  element,
  extension,
  optional,
  replyOf,
  restriction,
  schema,
  sequence,
  serviceOn,
  wrapper,
  wsdlOf,
} from './support/service.js';

const wsdl = wsdlOf(
  schema(
    restriction('Code', 'xs:string', '<xs:enumeration value="a"/><xs:pattern value="[a-z]"/>') +
      '<xs:simpleType name="Codes"><xs:list itemType="tns:Code"/></xs:simpleType>' +
      `<xs:group name="G"><xs:choice maxOccurs="2">${element('code', 'tns:Codes')}<xs:any/></xs:choice></xs:group>` +
      complexType('Base', `${sequence(element('id', 'xs:int'))}<xs:attribute name="id" type="tns:Code"/>`) +
      extension('Item', 'tns:Base', '<xs:group ref="tns:G"/>') +
      complexType('ArrayOfBase', sequence(optional('item', 'tns:Base', 'maxOccurs="unbounded"'))) +
      wrapper('Get', sequence(optional('like', 'tns:Base'))) +
      wrapper('GetResponse', sequence(element('items', 'tns:ArrayOfBase'))),
  ),
  { input: '<soap:header message="tns:GetOut" part="parameters"/>' },
);
const reply = replyOf(
  '<items><item id="a" xsi:type="Item"><id>1</id><code>a a</code><x y="z"/></item><item xsi:nil="true"/></items>',
);

/** Swaps attribute values and tag names for others of the document, or removes attributes. */
function mangled(text) {
  const spots = [...text.matchAll(/ (?!xmlns)[\w:]+="([^"]*)"|<([\w:]+)(?=[^<>]*\/>)|(?<=>)[^<\s][^<]*/g)];
  const values = [...new Set(spots.map(([, value = '']) => value)), '-1', '__proto__', 'constructor', '<', '&'];
  const edit = fc.tuple(
    fc.nat(spots.length - 1),
    fc.option(fc.constantFrom(...values)),
    fc.constantFrom(...spots.flatMap(([, , tag]) => tag ?? [])),
  );
  return fc.uniqueArray(edit, { minLength: 1, maxLength: 3, selector: ([at]) => at }).map((edits) =>
    edits
      .toSorted(([a], [b]) => b - a)
      .reduce((result, [at, value, tag]) => {
        const { 0: old, index } = spots[at];
        const fresh = old[0] === '<' ? `<${tag}` : value === null ? '' : old.replace(/(?<=").*(?=")|^[^"]*$/, value);
        return result.slice(0, index) + fresh + result.slice(index + old.length);
      }, text),
  );
}

it('gives a valid schema or a located error for a mangled WSDL', async () => {
  for (const text of fc.sample(mangled(wsdl), { seed: 1, numRuns: 150 })) {
    const outcome = await serviceOn(text).catch((error) => error);
    if (outcome instanceof Error) expect(outcome.message, text).toMatch(/service\.wsdl/);
    else expect(validateSchema(outcome.gateway.schema), text).toEqual([]);
  }
});

it('gives data or says that the reply is invalid for a mangled reply', async () => {
  const service = await serviceOn(wsdl);
  for (const text of fc.sample(mangled(reply), { seed: 1, numRuns: 150 })) {
    const { errors = [] } = await service.call('{ Get { id idAttribute ... on SItem { code any } } }', text);
    expect(
      errors.filter(({ extensions }) => extensions.code !== 'UPSTREAM_INVALID'),
      text,
    ).toEqual([]);
  }
});
