export type SettingPath = readonly (string | number)[];

/** Where a problem lies: in a file, or at a setting. A source gives the setting's path within its own settings. */
export interface Place {
  readonly file?: string;
  readonly line?: number;
  readonly column?: number;
  /** A JSON Pointer into the file, where no line is known. */
  readonly pointer?: string;
  readonly setting?: SettingPath;
  /** A position inside the setting's text. */
  readonly offset?: number;
}

/** Something wrong with a configuration or description. The message is a full sentence, and names the fix. */
export interface Problem extends Place {
  readonly message: string;
}

/** Stops a source or the gateway from starting. It is for the operator, and never reaches a client. */
export class SetupError extends Error {
  override readonly name = 'SetupError';
  readonly problems: readonly Problem[];

  constructor(problems: string | readonly Problem[], place: Place = {}) {
    const all = typeof problems === 'string' ? [{ ...place, message: problems }] : problems;
    super(all.map(formatProblem).join('\n'));
    this.problems = all;
  }
}

export function formatProblem({ file, line, column, pointer, setting, message }: Problem): string {
  if (file === undefined) return setting?.length ? `${setting.join('.')}: ${message}` : message;
  const position = [file, line, column].filter((part) => part !== undefined).join(':');
  return `${position}${pointer ? `#${pointer}` : ''} ${message}`;
}
