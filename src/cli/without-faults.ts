import type { ConfigFile } from '../config/config-file.js';
import type { SettingPath } from '../model/problems.js';
import { isRow, type Row } from '../model/types.js';

/** An unknown key, which keeps a source from being opened on what is left of its settings. */
const refusal = '';

const startsWith = (path: SettingPath, start: SettingPath): boolean => start.every((key, at) => path[at] === key);

/** Whether a problem only follows from `withoutFaults`, or from a fault that is known already. */
export function isEcho(setting: SettingPath | undefined, faults: readonly SettingPath[]): boolean {
  return setting !== undefined && (setting.at(-1) === refusal || faults.some((fault) => startsWith(setting, fault)));
}

/**
 * A configuration with the parts at `faults` set aside, so that a build gets past them to the rest. Its places are
 * still those of the file, and each also names its setting.
 */
export function withoutFaults(config: ConfigFile, faults: readonly SettingPath[]): ConfigFile {
  const isFaulty = (...start: SettingPath): boolean => faults.some((fault) => startsWith(fault, start));
  /** For each list that lost items, the place in the file of those that are left. */
  const positions = new Map<unknown, number[]>();

  function blanked(value: unknown, path: SettingPath): unknown {
    if (!isFaulty(...path)) return value;
    if (isEcho(path, faults)) return undefined;
    if (Array.isArray(value)) return value.map((item, index) => blanked(item, [...path, index]));
    return mapped(value as Row, (inner, key) => blanked(inner, [...path, key]));
  }

  function source(settings: unknown, name: string): unknown {
    if (!isFaulty('sources', name)) return settings;
    const left = blanked(settings, ['sources', name]) as Row | undefined;
    return { ...left, type: left?.type ?? '', [refusal]: true };
  }

  function section(value: unknown, key: string): unknown {
    if (key === 'sources' && isRow(value)) return mapped(value, source);
    // Rules on callers can be checked without knowing how those sign in.
    if (!Array.isArray(value)) return key === 'auth' ? {} : undefined;
    const sound = [...value.keys()].filter((index) => !isFaulty(key, index));
    positions.set(key, sound);
    return isEcho([key], faults) ? undefined : sound.map((index): unknown => value[index]);
  }

  const sections = Object.entries(isRow(config.value) ? config.value : {})
    .map(([key, value]) => [key, isFaulty(key) ? section(value, key) : value] as const)
    .filter(([, value]) => value !== undefined);
  return {
    ...config,
    value: faults.length === 0 ? config.value : Object.fromEntries(sections),
    locate(given, at) {
      const index = positions.get(given[0])?.[Number(given[1])];
      const setting = index === undefined ? given : given.with(1, index);
      return { ...config.locate(setting, at), setting };
    },
  };
}

function mapped(row: Row, change: (value: unknown, key: string) => unknown): Row {
  return Object.fromEntries(Object.entries(row).map(([key, value]) => [key, change(value, key)]));
}
