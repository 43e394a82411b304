import { readFileSync } from 'node:fs';
import Ajv from 'ajv';

export const committedSchema = JSON.parse(readFileSync('schemas/tributary.schema.json', 'utf8'));
const validate = new Ajv({ strict: false, validateFormats: false }).compile(committedSchema);

/** The places in a configuration that an editor would underline. */
export const underlined = (config) =>
  validate(config) ? [] : [...new Set(validate.errors.map((error) => error.instancePath))];
