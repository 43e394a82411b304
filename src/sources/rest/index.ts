import { defineSource } from '../../model/source.js';
import { withConnection } from '../http/connection-string.js';
import { HttpSource } from '../http/http-source.js';
import { openDocument } from '../openapi/service.js';
import { readService } from './service.js';
import { restOperation, restSettings } from './settings.js';

export const restSource = defineSource({
  type: 'rest',
  settings: restSettings,
  operationSettings: restOperation,
  open(given, setup) {
    const settings = withConnection(given);
    if (settings.spec !== undefined) return openDocument(settings.spec, settings, setup);
    return new HttpSource(settings, setup, (documents, http) => readService(settings, setup, documents, http));
  },
});
