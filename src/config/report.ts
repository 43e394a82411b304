import { isAbsolute } from 'node:path';
import { SetupError, type Place, type Problem, type SettingPath } from '../model/problems.js';
import { displayPath, type ConfigFile } from './config-file.js';

/** Collects every problem of one pass, each placed in its file. */
export class Report {
  readonly errors: Problem[] = [];
  readonly warnings: Problem[] = [];

  constructor(readonly config: ConfigFile) {}

  error(message: string, place: Place): void {
    this.errors.push({ ...this.place(place), message });
  }

  warn(message: string, place: Place): void {
    this.warnings.push({ ...this.place(place), message });
  }

  /** Runs one step. Its `SetupError` is recorded under `setting`, with `title` in front, so that the pass can go on. */
  attempt<Result>(setting: SettingPath, title: string, step: () => Result): Result | undefined {
    try {
      return step();
    } catch (error) {
      if (!(error instanceof SetupError)) throw error;
      for (const problem of error.problems) this.error(`${title}${problem.message}`, within(setting, problem));
      return undefined;
    }
  }

  throwIfFailed(): void {
    if (this.errors.length > 0) throw new SetupError(this.errors);
  }

  place({ file, line, column, pointer, setting = [], offset }: Place): Place {
    if (file === undefined) return this.config.locate(setting, offset);
    return {
      file: isAbsolute(file) ? displayPath(file) : file.replace(/\/\/[^/]*@|\?.*=.*/g, hide),
      line,
      column,
      pointer,
    };
  }
}

// A URL may carry a password or a key.
const hide = (part: string): string => (part.startsWith('//') ? '//' : '');

/** A place whose setting path starts inside `setting`, made whole. */
export function within(setting: SettingPath, place: Place = {}): Place {
  return { ...place, setting: [...setting, ...(place.setting ?? [])] };
}
