import type { Log } from '../model/log.js';

/** The secrets of every configuration that has been loaded, and the means to keep them out of what is shown. */
export class Secrets {
  #values: string[] = [];

  add(secrets: readonly string[]): void {
    // Hiding a very short one would garble ordinary words, and so give it away.
    const spellings = secrets
      .filter(({ length }) => length >= 5)
      .flatMap((secret) => [secret, encodeURIComponent(secret.replace(/\p{Cs}/gu, ''))]);
    this.#values = [...new Set([...this.#values, ...spellings])].sort((a, b) => b.length - a.length);
  }

  readonly redact = (text: string): string => {
    let shown = text;
    for (const secret of this.#values) if (shown.includes(secret)) shown = shown.replaceAll(secret, '[hidden]');
    return shown.replace(/\b(Bearer|Basic) (?=[\w.~+/=-]*[\d=._-])[\w.~+/=-]{12,}/g, '$1 [hidden]');
  };

  guard(log: Log): Log {
    return (level, message, fields) => {
      const { cause, stack } = fields ?? {};
      const hidden = (value: unknown): unknown => (typeof value === 'string' ? this.redact(value) : value);
      log(
        level,
        this.redact(message),
        cause || stack ? { ...fields, cause: hidden(cause), stack: hidden(stack) } : fields,
      );
    };
  }
}
