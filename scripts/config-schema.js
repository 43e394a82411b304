// Writes the configuration's JSON Schema from the settings that the code declares.
import { writeFileSync } from 'node:fs';
import { packageFile } from '../dist/src/config/package-file.js';
import { configJsonSchema } from '../dist/src/runtime/config-json-schema.js';

writeFileSync(packageFile('schemas/tributary.schema.json'), `${JSON.stringify(await configJsonSchema(), null, 2)}\n`);
