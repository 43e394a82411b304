import './status.css';

const pause = 2000;
const lost = document.getElementById('lost')!;
const liveParts = (root: Document): Element[] => [...root.querySelectorAll('[data-live]')];
/** Each part as the server last sent it. */
const sent = new Map(liveParts(document).map((part) => [part.id, part.innerHTML]));
/** The sections that the reader has opened or closed. */
const toggled = new Map<string, boolean>();
const testing = new Set<string>();

function complain(message: string | undefined): void {
  lost.hidden = message === undefined;
  lost.textContent = message ?? '';
}

async function refresh(): Promise<void> {
  const response = await fetch(location.pathname).catch(() => undefined);
  if (!response?.ok) return complain('The gateway is not answering, so this page is out of date.');
  const parts = liveParts(new DOMParser().parseFromString(await response.text(), 'text/html'));
  if (parts.map(({ id }) => id).join() !== [...sent.keys()].join()) return location.reload();
  complain(undefined);
  const focused = document.activeElement?.id;
  for (const part of parts.filter(({ id, innerHTML }) => sent.get(id) !== innerHTML)) {
    sent.set(part.id, part.innerHTML);
    for (const details of part.querySelectorAll('details')) details.open = toggled.get(details.id) ?? details.open;
    document.getElementById(part.id)!.replaceChildren(...part.childNodes);
  }
  showTests();
  if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
}

function showTests(): void {
  for (const button of document.querySelectorAll<HTMLElement>('[data-source]')) {
    button.textContent = testing.has(button.dataset.source!) ? 'Testing…' : 'Test connection';
  }
}

async function test(source: string): Promise<void> {
  testing.add(source);
  showTests();
  const request = { method: 'POST', headers: { 'x-tributary-test': '1' } };
  const response = await fetch(`?test=${encodeURIComponent(source)}`, request).catch(() => undefined);
  testing.delete(source);
  await refresh();
  const refusal = response?.ok === false ? await response.text() : undefined;
  if (refusal) document.querySelector(`#source-${source} [role=status]`)!.textContent = refusal;
}

document.addEventListener('click', ({ target }) => {
  const details = (target as Element).closest('summary')?.closest('details');
  if (details) toggled.set(details.id, !details.open);
  const source = (target as HTMLElement).dataset.source;
  if (source !== undefined) void test(source);
});

// A source that is down keeps the reason from its real call until someone asks.
for (const button of document.querySelectorAll<HTMLElement>('[data-source]:not([data-health=down])'))
  void test(button.dataset.source!);

async function keepFresh(): Promise<void> {
  try {
    if (!document.hidden) await refresh();
  } finally {
    setTimeout(keepFresh, pause);
  }
}
setTimeout(keepFresh, pause);
