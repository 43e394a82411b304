import { defineSource } from '../../model/source.js';
import { operationSettings, settings } from './settings.js';

export const sqlSource = defineSource({
  type: 'sql',
  settings,
  operationSettings,
  open: async (values, setup) => (await import('./source.js')).openSql(values, setup),
});
