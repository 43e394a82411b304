import { basename } from 'node:path';
import type { LoadedConfig, SourceConfig } from '../config/load.js';
import type { Report } from '../config/report.js';
import { messageOf } from '../model/errors.js';
import type { Hooks } from '../model/hooks.js';
import type { SourceDefinition } from '../model/source.js';
import { suggestOrList } from '../model/suggest.js';
import { isRow } from '../model/types.js';
import { HookedSource } from '../sources/hooks/hooked-source.js';
import { importModule } from './import-module.js';

const steps = ['catalog', 'request', 'result'] as const;
const keys = [...steps, 'operations', 'callerHeaders', 'pushDown'];

/** Puts each source's hooks around it. One whose hooks cannot be loaded is reported and left out. */
export async function withHooks(loaded: LoadedConfig, report: Report): Promise<LoadedConfig> {
  const sources: SourceConfig[] = [];
  for (const source of loaded.sources) {
    try {
      sources.push(await hooked(source, report.config.directory));
    } catch (error) {
      const message = `The hooks cannot be loaded: ${messageOf(error).split('\n')[0]}`;
      report.error(message, { setting: ['sources', source.name, 'hooks'] });
    }
  }
  return { ...loaded, sources };
}

async function hooked(source: SourceConfig, directory: string): Promise<SourceConfig> {
  if (source.written.hooks === undefined) return source;
  let { definition } = source;
  const code: string[] = [];
  for (const given of [source.written.hooks].flat()) {
    const title = typeof given === 'string' ? basename(given) : 'the configuration';
    const hooks = checked(typeof given === 'string' ? await importModule(given, directory) : given, title);
    definition = around(definition, hooks, title);
    code.push(...steps.map((step) => String(hooks[step])));
  }
  // With the code among the settings, results that other hooks left in a shared cache are not served.
  return { ...source, definition, written: { ...source.written, hooks: code } };
}

function around(definition: SourceDefinition, hooks: Hooks, title: string): SourceDefinition {
  return {
    ...definition,
    open: async (settings, setup) => new HookedSource(await definition.open(settings, setup), hooks, title, setup),
  };
}

function checked(value: unknown, title: string): Hooks {
  const unknown = isRow(value) ? Object.keys(value).find((key) => !keys.includes(key)) : undefined;
  if (unknown !== undefined)
    throw new Error(`${title} has the unknown key "${unknown}".${suggestOrList(unknown, keys)}`);
  const given = isRow(value) ? steps.flatMap((step) => value[step] ?? []) : [];
  if (given.length > 0 && given.every((step) => typeof step === 'function')) return value as Hooks;
  throw new Error(`${title} must give "catalog", "request" or "result" as functions, in its default export.`);
}
