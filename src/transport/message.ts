export interface HttpRequest {
  readonly method: string;
  readonly url: string;
  /** Names in lower case. */
  readonly headers?: Readonly<Record<string, string>>;
  readonly body?: string | Buffer;
  /** Sends none of the source's headers or credentials. */
  readonly anonymous?: boolean;
  /** The body holds credentials, so a redirect may not take it to another origin. */
  readonly confidential?: boolean;
}

export interface HttpReply {
  readonly status: number;
  readonly statusText: string;
  /** Names in lower case; repeated headers are joined by commas. */
  readonly headers: Readonly<Record<string, string | undefined>>;
  readonly body: Buffer;
  /** Where the reply came from, after redirects. */
  readonly url: string;
}

/** The URL with one query parameter set, and the others spelled as they were. */
export function withQuery(url: string, name: string, value: string): string {
  const [, resource, query = ''] = /^([^?#]*)(?:\?([^#]*))?/.exec(url)!;
  const start = `${encodeURIComponent(name)}=`;
  const others = query.split('&').filter((pair) => pair !== '' && !pair.startsWith(start));
  return `${resource}?${[...others, start + encodeURIComponent(value)].join('&')}`;
}
