import { useEffect, useState, type ReactNode } from 'react';
import { loadContacts, type Choices, type Contacts, type Order } from './api.js';

interface Props {
  readonly order: Order;
  readonly choices: Choices;
  readonly onChange: (part: Partial<Order>) => void;
  readonly onError: (error: unknown) => void;
}

/** The customer's drop-down, and the contact's, which it narrows. */
export function Customer({ order, choices, onChange, onError }: Props): ReactNode {
  const { customerId } = order;
  const [loaded, setLoaded] = useState<Readonly<Record<string, Contacts>>>({});
  // Kept by customer, so that a late answer for an earlier choice is never shown.
  const contacts = loaded[customerId];
  useEffect(() => {
    if (customerId === '') return;
    loadContacts(customerId).then((found) => setLoaded((known) => ({ ...known, [customerId]: found })), onError);
  }, [customerId, onError]);

  return (
    <section className="card">
      <h2>
        Customer <small>from SOAP</small>
      </h2>
      <div className="fields">
        <label>
          Customer
          <select
            name="customer"
            required
            value={customerId}
            onChange={({ target }) => onChange({ customerId: target.value, contactId: '' })}
          >
            <option value="">Choose a customer</option>
            {choices.customers?.map(({ id, name, city }) => (
              <option key={id} value={id}>{`${name} - ${city}`}</option>
            ))}
          </select>
        </label>
        <label>
          Contact
          <select
            name="contact"
            disabled={!contacts}
            value={order.contactId}
            onChange={({ target }) => onChange({ contactId: target.value })}
          >
            <option value="">{customerId === '' ? 'Choose a customer first' : 'No contact'}</option>
            {contacts?.map(({ value, label }) => (
              <option key={value} value={value ?? ''}>
                {label}
              </option>
            ))}
          </select>
        </label>
        <label>
          Status
          <select name="status" value={order.status} onChange={({ target }) => onChange({ status: target.value })}>
            {['open', 'packed', 'shipped'].map((status) => (
              <option key={status}>{status}</option>
            ))}
          </select>
        </label>
      </div>
    </section>
  );
}
