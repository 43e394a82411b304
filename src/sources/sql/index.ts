import { defineSource } from '../../model/source.js';
import { operationSettings, settings } from './settings.js';

export const sqlSource = defineSource({
  type: 'sql',
  // Each call in flight holds a connection, and a database has few to share among instances.
  concurrency: 10,
  settings,
  operationSettings,
  open: async (values, setup) => (await import('./source.js')).openSql(values, setup),
});
