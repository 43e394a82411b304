import { fixedBind, prepare } from '../../sql-text.js';
import type { KnownColumn } from '../../statement/expression-types.js';
import { endAt, findOuter, isName, oneOf, splitList, textOfTokens } from '../../statement/scan.js';
import { tokenize, type Lexicon, type Token } from '../../statement/tokens.js';
import { scalarOfSqlName } from '../../values/declarations.js';
import type { SqlType } from '../../values/sql-type.js';
import { rowsOf } from '../common.js';
import type { Connection, ProcedureInfo, ProcedureParameter, QualifiedName } from '../dialect.js';
import { samples, typeFor } from './types.js';

const typeNamed = (declaration: string): SqlType => {
  if (/^(tinyint\(1\)|bool)/i.test(declaration)) return typeFor('Boolean');
  const scalar = /^int.*unsigned/i.test(declaration) ? 'BigInt' : scalarOfSqlName(/^\w*/.exec(declaration)![0]);
  return typeFor(scalar ?? 'String');
};

export async function procedure(
  connection: Connection,
  { schema, name }: QualifiedName,
  lexicon: Lexicon,
): Promise<ProcedureInfo | undefined> {
  const text = typeFor('String');
  const rows = await rowsOf(
    connection,
    `SELECT r.ROUTINE_DEFINITION, p.PARAMETER_NAME, p.PARAMETER_MODE, p.DTD_IDENTIFIER
     FROM information_schema.ROUTINES r LEFT JOIN information_schema.PARAMETERS p
       ON p.SPECIFIC_SCHEMA = r.ROUTINE_SCHEMA AND p.SPECIFIC_NAME = r.SPECIFIC_NAME AND p.ROUTINE_TYPE = r.ROUTINE_TYPE
     WHERE r.ROUTINE_TYPE = 'PROCEDURE' AND r.ROUTINE_SCHEMA = `,
    schema === undefined ? 'DATABASE()' : fixedBind(text, schema),
    ' AND r.ROUTINE_NAME = ',
    fixedBind(text, name),
    ' ORDER BY p.ORDINAL_POSITION',
  );
  if (rows.length === 0) return undefined;
  const parameters = rows
    .filter((row) => row[1] !== null)
    .map(([, own, mode, declaration]): ProcedureParameter => ({
      name: String(own),
      type: typeNamed(String(declaration)),
      mode: String(mode).toLowerCase() as ProcedureParameter['mode'],
      declaration: String(declaration),
    }));
  const body = rows[0]![0];
  // The body is hidden from a user who may only execute it, and may name tables that exist only while it runs.
  const sets = body
    ? await resultSets(connection, String(body), parameters, lexicon).catch(() => undefined)
    : undefined;
  return { parameters, sets };
}

/** The server cannot describe a CALL, so this describes each SELECT in the procedure's body. */
async function resultSets(
  connection: Connection,
  body: string,
  parameters: readonly ProcedureParameter[],
  lexicon: Lexicon,
): Promise<KnownColumn[][] | undefined> {
  const variables = new Map(parameters.map(({ name, type }) => [name.toLowerCase(), type]));
  const groups = selectsIn(tokenize(body, lexicon), variables);
  const sets: KnownColumn[][] = [];
  for (const alternatives of groups ?? []) {
    const described: KnownColumn[][] = [];
    for (const select of alternatives)
      described.push(await connection.describe(prepare([withSamples(select, variables)])));
    const shapes = described.map((columns) => columns.map(({ name, type }) => `${name} ${type?.scalar}`).join());
    if (new Set(shapes).size > 1) return undefined;
    sets.push(described[0]!.map((column) => (/[(']/.test(column.name) ? { ...column, name: '' } : column)));
  }
  return groups && sets;
}

/**
 * For each result set, the SELECTs that may give it: one, or one in each branch of an IF or CASE. Undefined when the
 * number of sets depends on the data. Adds the body's variables to `variables`.
 */
function selectsIn(tokens: readonly Token[], variables: Map<string, SqlType>): Token[][][] | undefined {
  const groups: { selects: Token[][]; certain: boolean }[] = [];
  const blocks: ('begin' | 'branch' | 'loop' | 'handler')[] = [];
  let choice: (typeof groups)[number] | undefined;
  let branchHasSelect = false;
  for (let at = 0; at < tokens.length;) {
    const token = tokens[at]!;
    const semicolon = tokens.findIndex((each, index) => index >= at && each.key === ';');
    const statement = tokens.slice(at, semicolon < 0 ? undefined : semicolon);
    let length = statement.length + 1;
    if (statement[1]?.key === ':') length = 2;
    else if (oneOf('BEGIN LOOP REPEAT WHILE FOR')(token)) {
      blocks.push(token.key === 'BEGIN' ? 'begin' : 'loop');
      length = oneOf('WHILE FOR')(token) ? endAt(statement, oneOf('DO')) + 1 : 1;
    } else if (oneOf('IF CASE ELSEIF WHEN ELSE')(token)) {
      if (oneOf('IF CASE')(token)) blocks.push('branch');
      else branchHasSelect = false;
      if (token.key === 'ELSE' && choice) choice.certain = true;
      length = token.key === 'ELSE' ? 1 : endAt(statement, oneOf('THEN'), 1) + 1;
    } else if (oneOf('END UNTIL')(token)) {
      blocks.pop();
      if (!blocks.includes('branch')) [choice, branchHasSelect] = [undefined, false];
    } else if (token.key === 'DECLARE' && statement[2]?.key === 'HANDLER') {
      const begin = statement.findIndex(oneOf('BEGIN'));
      if (begin >= 0) blocks.push('handler');
      if (begin >= 0) length = begin + 1;
    } else if (token.key === 'DECLARE' && !oneOf('CURSOR CONDITION')(statement[2])) {
      const names = splitList(statement.slice(1));
      const type = typeNamed(textOfTokens(names.at(-1)?.slice(1) ?? []));
      for (const [name] of names) variables.set(name!.value.toLowerCase(), type);
    } else if (oneOf('CALL EXECUTE SHOW')(token) && !blocks.includes('handler')) {
      return undefined;
    } else if (
      oneOf('SELECT WITH (')(token) &&
      findOuter(statement, oneOf('INTO')) < 0 &&
      !blocks.includes('handler')
    ) {
      if (blocks.includes('loop') || branchHasSelect) return undefined;
      branchHasSelect = blocks.includes('branch');
      if (choice) choice.selects.push(statement);
      else groups.push({ selects: [statement], certain: !branchHasSelect });
      if (branchHasSelect) choice = groups.at(-1);
    }
    at += length;
  }
  const sure = groups.slice(0, -1).every(({ certain }) => certain);
  return sure ? groups.map(({ selects }) => selects) : undefined;
}

function withSamples(select: readonly Token[], variables: ReadonlyMap<string, SqlType>): string {
  const itemsEnd = endAt(select, oneOf('FROM'));
  return select
    .map((token, index) => {
      const [before, after] = [select[index - 1], select[index + 1]];
      const type = isName(token) ? variables.get(token.value.toLowerCase()) : undefined;
      const isAlias =
        before?.key === ')' ||
        (isName(before) &&
          index < itemsEnd &&
          !/^(SELECT|DISTINCT|CASE|WHEN|THEN|ELSE|AND|OR|NOT|INTERVAL)$/.test(before!.key));
      if (!type || isAlias || oneOf('. AS FROM JOIN BY')(before) || oneOf('. (')(after)) return token.lead + token.text;
      const isItem = findOuter(select, (each) => each === token) >= 0 && index < itemsEnd && oneOf('SELECT ,')(before);
      const alias = isItem && (!after || oneOf(', FROM')(after)) ? ` AS ${token.text}` : '';
      return ` ${samples[type.scalar]}${alias}`;
    })
    .join('');
}
