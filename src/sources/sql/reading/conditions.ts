import type { Abilities } from '../../../model/catalog.js';
import { operators, type Comparison, type Operator, type Predicate } from '../../../model/predicate.js';
import type { Dialect } from '../dialects/dialect.js';
import { joinSql, type Bind, type Scope, type Sql } from '../sql-text.js';
import { escapeLike } from '../statement/template.js';
import { encoderFor, insisting, type Dates } from '../values/codecs.js';
import type { Column } from '../values/columns.js';
import type { Wire } from '../values/sql-type.js';

/** A column, and how SQL refers to it. */
export interface Located {
  readonly column: Column;
  readonly expression: string;
}

const signs = { eq: '=', ne: '<>', gt: '>', gte: '>=', lt: '<', lte: '<=' };
const textOnly: readonly Operator[] = ['contains', 'startsWith'];
const otherOperators = operators.filter((operator) => !textOnly.includes(operator));

export function pushdownAbilities(columns: readonly Column[]): Abilities {
  const able = ({ type }: Column): readonly Operator[] => {
    if (type.opaque) return type.scalar === 'JSON' || type.storedAsText ? [] : ['isNull'];
    return type.scalar === 'String' ? operators : otherOperators;
  };
  return {
    select: true,
    where: Object.fromEntries(columns.map((column) => [column.name, able(column)])),
    orderBy: columns.filter(({ type }) => !type.opaque).map(({ name }) => name),
    limit: true,
  };
}

export const comparable = ({ column, expression }: Located): string => column.type.via?.(expression) ?? expression;

/** A key for all predicates that differ only in their constants, which are added to `constants` in order. */
export function shapeOf(predicate: Predicate, constants: unknown[]): string {
  if (predicate.kind === 'not') return `!${shapeOf(predicate.of, constants)}`;
  if ('of' in predicate) return `${predicate.kind}(${predicate.of.map((each) => shapeOf(each, constants)).join()})`;
  const field = JSON.stringify(predicate.field);
  if (predicate.kind === 'in') constants.push(predicate.values);
  if (predicate.kind !== 'compare') return predicate.kind + field;
  if (predicate.operand.kind === 'slot') return predicate.operator + field + predicate.operand.index;
  constants.push(predicate.operand.value);
  return predicate.operator + field;
}

/** The predicate as a condition. Its binds read the constants that `shapeOf` gathered. */
export function conditionFor(root: Predicate, locate: (field: string) => Located, dialect: Dialect, dates: Dates): Sql {
  let constants = 0;
  const nextConstant = (): ((scope: Scope) => unknown) => {
    const index = constants++;
    return (scope) => scope.constants![index];
  };

  const compare = (
    at: Located,
    operator: Comparison | 'in',
    read: (scope: Scope) => unknown,
    perCall: boolean,
  ): Sql => {
    const own = at.column.type;
    const isEquality = operator === 'eq' || operator === 'in';
    const via = isEquality && own.nativeEquality ? undefined : own.via;
    const type = (via && own.viaType) ?? own.operand ?? own;
    const column = via?.(at.expression) ?? at.expression;
    const encode = encoderFor(type, dates);
    const around = (operand: Sql): Sql =>
      via && !own.viaType
        ? via('\0')
            .split('\0')
            .flatMap((text, index) => (index ? [...operand, text] : [text]))
        : operand;
    // No row can equal what its column cannot hold.
    const bind = (value: (operand: unknown) => Wire | undefined): Bind => ({
      type,
      perCall,
      value: (scope) => value(read(scope)) ?? null,
    });

    if (operator === 'in') {
      const list: Bind = {
        ...bind((values) => (values as unknown[]).flatMap((value) => [encode(value) ?? []].flat())),
        form: 'list',
      };
      if (!via || own.viaType) return [`${column} IN (`, list, ')'];
      const values = bind((all) => JSON.stringify((all as unknown[]).map((value) => encode(value))));
      return [`${column} IN (SELECT ${via('value')} FROM json_each(`, values, '))'];
    }
    if (operator === 'contains' || operator === 'startsWith') {
      const [any, escape] = dialect.syntax.glob
        ? ['*', (text: string) => text.replace(/[*?[]/g, '[$&]')]
        : ['%', (text: string) => escapeLike(text, '!')];
      const start = operator === 'contains' ? any : '';
      const pattern = bind((text) => (text === null ? null : encode(start + escape(String(text)) + any)));
      return dialect.syntax.glob ? [`${column} GLOB `, pattern] : [`${column} LIKE `, pattern, " ESCAPE '!'"];
    }
    const operand = around([bind(isEquality || operator === 'ne' ? encode : insisting(encode, at.column.name))]);
    const comparison = [`${column} ${signs[operator]} `, ...operand];
    if (operator !== 'ne' || !type.fits) return comparison;
    const unfit: Bind = { ...bind((value) => (encode(value) === undefined ? 1 : 0)), type: dialect.typeFor('Int') };
    return ['(', ...comparison, ` OR (${column} IS NOT NULL AND `, unfit, ' = 1))'];
  };

  const build = (predicate: Predicate): Sql => {
    switch (predicate.kind) {
      case 'and':
      case 'or':
        return junction(predicate.of.map(build), predicate.kind);
      case 'not':
        // NOT would leave a comparison with null unknown, where the gateway makes it true.
        return predicate.of.kind === 'isNull'
          ? ['NOT (', ...build(predicate.of), ')']
          : ['CASE WHEN ', ...build(predicate.of), ' THEN 1 ELSE 0 END = 0'];
      case 'isNull': {
        const { column, expression } = locate(predicate.field);
        return [`${column.type.storedAsText ? `NULLIF(${expression}, '')` : expression} IS NULL`];
      }
      case 'in':
        return compare(locate(predicate.field), 'in', nextConstant(), false);
      case 'compare': {
        const { field, operator, operand } = predicate;
        if (operand.kind === 'constant') return compare(locate(field), operator, nextConstant(), false);
        return compare(locate(field), operator, (scope) => scope.slots?.[operand.index] ?? null, true);
      }
    }
  };
  return build(root);
}

/** Long junctions are nested in halves, since databases limit the depth of an expression. */
function junction(terms: readonly Sql[], kind: 'and' | 'or'): Sql {
  if (terms.length === 0) return [kind === 'and' ? '1 = 1' : '1 = 0'];
  if (terms.length === 1) return terms[0]!;
  const half = terms.length >> 1;
  const parts = terms.length > 50 ? [junction(terms.slice(0, half), kind), junction(terms.slice(half), kind)] : terms;
  return ['(', ...joinSql(parts, ` ${kind.toUpperCase()} `), ')'];
}
