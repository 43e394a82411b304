import { useCallback, useEffect, useState, type FormEvent, type ReactNode } from 'react';
import { createRoot } from 'react-dom/client';
import * as api from './api.js';
import { Customer } from './customer.js';
import { Lines } from './lines.js';
import './order-form.css';

function OrderForm(): ReactNode {
  const [choices, setChoices] = useState<api.Choices>();
  const [order, setOrder] = useState(api.newOrder);
  const [isBusy, setBusy] = useState(true);
  const [notice, setNotice] = useState<{ text: string; isFailure?: boolean }>();
  const fail = useCallback((error: unknown) => setNotice({ text: api.messageOf(error), isFailure: true }), []);

  /** The form is locked meanwhile, so that an answer never overwrites what was typed after its question. */
  function run(task: () => Promise<void>): void {
    setBusy(true);
    setNotice(undefined);
    void task()
      .catch(fail)
      .finally(() => setBusy(false));
  }

  async function start(): Promise<void> {
    const loaded = await api.loadChoices();
    const [latest] = loaded.orders ?? [];
    if (latest) setOrder(await api.loadOrder(String(latest.id)));
    setChoices(loaded);
  }
  useEffect(() => run(start), []);

  function change(part: Partial<api.Order>): void {
    setNotice(undefined);
    setOrder({ ...order, ...part });
  }

  function save(event: FormEvent): void {
    event.preventDefault();
    run(async () => {
      const id = order.id || (await api.createOrder(order));
      if (!order.id) {
        // Should its lines be refused, saving again must not create a second order.
        setOrder({ ...order, id });
        setChoices(await api.loadChoices());
      }
      const changes = await api.saveLines(id, order.lines);
      try {
        if (order.id) await api.updateOrder(order);
      } finally {
        // The new lines now have ids.
        setOrder({ ...order, id, lines: (await api.loadOrder(id)).lines });
      }
      setNotice({ text: `Saved order ${id}. Lines: ${changes}.` });
    });
  }

  const open = (id: string): void => run(async () => setOrder(id ? await api.loadOrder(id) : api.newOrder()));
  const message = (
    <p role="status" className={notice?.isFailure ? 'failure' : 'success'}>
      {notice?.text}
    </p>
  );
  if (!choices) return notice ? message : <p className="quiet">Loading…</p>;
  return (
    <form onSubmit={save}>
      <fieldset disabled={isBusy}>
        <header>
          <h1>{order.id ? `Order ${order.id}` : 'New order'}</h1>
          <select aria-label="Order" value={order.id} onChange={({ target }) => open(target.value)}>
            <option value="">New order</option>
            {choices.orders?.map(({ id, placedOn }) => (
              <option key={id} value={id ?? ''}>{`Order ${id}, ${placedOn}`}</option>
            ))}
          </select>
        </header>
        <Customer order={order} choices={choices} onChange={change} onError={fail} />
        <Lines lines={order.lines} choices={choices} onChange={(lines) => change({ lines })} />
        <footer>
          <button type="submit">Save</button>
          {message}
        </footer>
      </fieldset>
    </form>
  );
}

createRoot(document.getElementById('order-form')!).render(<OrderForm />);
