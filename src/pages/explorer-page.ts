import { header, html, page, type Tab } from './html.js';

const scriptHost = 'https://embeddable-sandbox.cdn.apollographql.com';
const frameHost = 'https://sandbox.embed.apollographql.com';

/** Its script embeds Apollo Sandbox if the browser can reach both of Apollo's hosts, and otherwise our own GraphiQL. */
export function explorerPage(query: string, tabs: readonly Tab[]): string {
  const policy = {
    'script-src': `'self' ${scriptHost}`,
    'style-src': `'self' 'unsafe-inline' ${scriptHost}`,
    'frame-src': frameHost,
    'connect-src': `'self' ${frameHost}`,
  };
  return page(
    { title: 'Explorer', bundle: 'explorer', policy },
    html`${header(tabs, 'graphql')}
      <main
        id="explorer"
        data-query="${query}"
        data-script="${scriptHost}/v2/embeddable-sandbox.umd.production.min.js"
        data-frame="${frameHost}"
      >
        <p class="waiting">Loading the explorer…<noscript> It needs JavaScript.</noscript></p>
      </main>`,
  );
}
