import './explorer.css';

declare global {
  interface Window {
    EmbeddedSandbox: new (options: object) => unknown;
  }
}

const patience = 4000;
const explorer = document.getElementById('explorer')!;

function load(element: HTMLScriptElement | HTMLLinkElement): Promise<unknown> {
  return new Promise((resolve, reject) => {
    element.addEventListener('load', resolve);
    element.addEventListener('error', reject);
    document.head.append(element);
  });
}

const loadScript = (src: string): Promise<unknown> => load(Object.assign(document.createElement('script'), { src }));

async function openSandbox(): Promise<void> {
  const { script, frame, query } = explorer.dataset;
  // A firewall may drop the connection without a word, or pass one of the two hosts alone.
  await Promise.race([
    Promise.all([loadScript(script!), fetch(frame!, { mode: 'no-cors', credentials: 'omit' })]),
    new Promise((_, reject) => setTimeout(reject, patience)),
  ]);
  explorer.replaceChildren();
  new window.EmbeddedSandbox({
    target: '#explorer',
    initialEndpoint: location.origin + location.pathname,
    initialState: { document: query },
    endpointIsEditable: false,
    runTelemetry: false,
  });
}

async function openGraphiql(): Promise<void> {
  await load(Object.assign(document.createElement('link'), { rel: 'stylesheet', href: '?asset=graphiql.css' }));
  await loadScript('?asset=graphiql.js');
}

(location.hash === '#graphiql' ? openGraphiql() : openSandbox().catch(openGraphiql)).catch(() => {
  explorer.textContent = 'The explorer could not be loaded. Check that the gateway is running, and reload the page.';
});
