import { GraphiQL, type GraphiQLProps } from 'graphiql';
import { createRoot } from 'react-dom/client';
import './graphiql.css';

const explorer = document.getElementById('explorer')!;
const query = explorer.dataset.query ?? '';

const fetcher: GraphiQLProps['fetcher'] = async (operation, options) => {
  const response = await fetch(location.pathname, {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...options?.headers },
    body: JSON.stringify(operation),
  });
  return response.json();
};

// Every project is served at the same address by default, and must not open on another's saved tabs.
const scoped = (key: string): string => `${key} ${query.replace(/\s+/g, ' ')}`;
const storage: GraphiQLProps['storage'] = {
  getItem: (key) => localStorage.getItem(scoped(key)),
  setItem: (key, value) => localStorage.setItem(scoped(key), value),
  removeItem: (key) => localStorage.removeItem(scoped(key)),
  clear: () => localStorage.clear(),
  get length() {
    return localStorage.length;
  },
};

createRoot(explorer).render(<GraphiQL fetcher={fetcher} defaultQuery={query} storage={storage} />);
