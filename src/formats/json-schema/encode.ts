import { plainDecimal } from '../../model/decimal.js';
import { GatewayError } from '../../model/errors.js';
import { isRow, type Row, setField } from '../../model/types.js';
import { Numeral } from '../json.js';
import type { Form, ObjectForm } from './forms.js';
import type { Shape } from './shape.js';

/** An argument as the service wants it: without union tags, and with wide numbers as numbers. */
export function toWire(value: unknown, form: Form): unknown {
  if (value === null || value === undefined) return value;
  switch (form.kind) {
    case 'list':
      return Array.isArray(value) ? value.map((item) => toWire(item, form.of)) : value;
    case 'object':
      return isRow(value) ? objectToWire(value, form) : value;
    case 'union': {
      const member = form.members.find(({ form: { name } }) => name === (value as Row).__typename);
      if (!member) return value;
      const row = objectToWire(value as Row, member.form);
      if (form.discriminator === undefined) return row;
      // Some documents name a discriminator whose listed values are not the members' names.
      const allowed = member.shape?.properties.get(form.discriminator)?.values;
      const tag = allowed ? allowed.find((one) => one !== null && member.tags.includes(String(one))) : member.tags[0];
      if (tag !== undefined) row[form.discriminator] ??= tag;
      return row;
    }
    case 'enum':
      return value;
    default:
      if (form.name === 'BigInt' || form.name === 'Decimal') return numeralOf(value);
      return form.shape ? openToWire(value, form.shape) : value;
  }
}

function numeralOf(value: unknown): unknown {
  const digits = typeof value === 'string' ? plainDecimal(value) : undefined;
  return digits === undefined ? value : new Numeral(digits);
}

function objectToWire(row: Row, { fields, extra }: ObjectForm): Row {
  const wire: Row = {};
  for (const [name, value] of Object.entries(row)) {
    const field = fields.get(name);
    if (field && value !== undefined) setField(wire, name, toWire(value, field.form));
    // An object without input fields is taken as JSON, whatever its keys.
    else if (!field && name !== extra?.name && name !== '__typename') setField(wire, name, value);
  }
  const others = extra && row[extra.name];
  if (others == null) return wire;
  if (!isRow(others)) throw new GatewayError('BAD_USER_INPUT', `${extra!.name} must be an object.`);
  for (const [name, value] of Object.entries(others)) {
    if (fields.has(name))
      throw new GatewayError('BAD_USER_INPUT', `${extra!.name} may not hold "${name}", which has a field.`);
    setField(wire, name, openToWire(value, extra!.shape));
  }
  return wire;
}

/** Inside `JSON`, only the shape can tell that a string of digits is an integer beyond 2^53. */
function openToWire(value: unknown, shape: Shape | undefined): unknown {
  if (!shape || shape.parts.length === 0) return value;
  if (Array.isArray(value)) return value.map((item) => openToWire(item, shape.items));
  if (isRow(value)) {
    const { properties, others } = shape;
    return Object.fromEntries(
      Object.entries(value).map(([name, item]) => [name, openToWire(item, properties.get(name) ?? others)]),
    );
  }
  const isWide =
    typeof value === 'string' && /^-?\d{16,}$/.test(value) && /^(integer|number)$/.test(shape.types.join());
  return isWide ? numeralOf(value) : value;
}
