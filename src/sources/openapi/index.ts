import { z } from 'zod';
import { SetupError } from '../../model/problems.js';
import { defineSource } from '../../model/source.js';
import { withConnection } from '../http/connection-string.js';
import { callSettings, serviceSettings } from '../http/settings.js';
import { openDocument } from './service.js';

export const openapiSource = defineSource({
  type: 'openapi',
  settings: serviceSettings.extend({
    spec: z.string().optional().describe('The Swagger 2.0 or OpenAPI 3 document: a file or URL.'),
  }),
  operationSettings: callSettings,
  open(given, setup) {
    const settings = withConnection(given);
    if (settings.schema !== undefined || settings.postSchema !== undefined) {
      throw new SetupError('A connection with "schema" or "postschema" belongs to "type: rest".', {
        setting: ['connection'],
      });
    }
    if (settings.spec === undefined) {
      throw new SetupError('"spec" is missing. Add the file or URL of the OpenAPI document.', { setting: [] });
    }
    return openDocument(settings.spec, settings, setup);
  },
});
