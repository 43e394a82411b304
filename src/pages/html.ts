/** Markup that is safe to send. Only `html` makes it, so any other value is escaped where it is placed. */
class Html {
  constructor(readonly text: string) {}
}
export type { Html };

export type Content = Html | string | number | false | undefined | readonly Content[];

export function html(literals: TemplateStringsArray, ...values: Content[]): Html {
  return new Html(literals.reduce((text, literal, index) => text + render(values[index - 1]) + literal));
}

function render(content: Content): string {
  if (content instanceof Html) return content.text;
  if (typeof content === 'object') return content.map(render).join('');
  if (content === false || content === undefined) return '';
  return String(content).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

export interface Layout {
  readonly title: string;
  /** The script and style sheet, by their name in `dist/browser`. */
  readonly bundle: string;
  /** Content Security Policy directives, which replace the defaults of the same name. */
  readonly policy?: Readonly<Record<string, string>>;
}

const defaultPolicy = {
  'default-src': "'self'",
  'style-src': "'self' 'unsafe-inline'",
  'img-src': "'self' data:",
  'base-uri': "'none'",
};

/** A page asks for its files at its own path, so it works wherever the gateway is mounted. */
export function page({ title, bundle, policy }: Layout, body: Html): string {
  const directives = Object.entries({ ...defaultPolicy, ...policy }).map((directive) => directive.join(' '));
  return html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <meta http-equiv="Content-Security-Policy" content="${directives.join('; ')}" />
        <title>${title} · Tributary</title>
        <link rel="icon" href="?asset=logo.svg" />
        <link rel="stylesheet" href="?asset=${bundle}.css" />
        <script defer src="?asset=${bundle}.js"></script>
      </head>
      <body>
        ${body}
      </body>
    </html>`.text;
}

export interface Tab {
  readonly title: string;
  /** Relative, without the leading slash. */
  readonly path: string;
}

export function header(tabs: readonly Tab[], current: string): Html {
  const links = tabs.map(
    ({ title, path }) => html`<a href="${path}" aria-current="${path === current ? 'page' : 'false'}">${title}</a>`,
  );
  return html`<header class="bar">
    <span class="brand"><img src="?asset=logo.svg" alt="" width="22" height="22" />Tributary</span>
    <nav>${links}</nav>
  </header>`;
}
