import type { ReactNode } from 'react';
import { newLine, type Choices, type Line } from './api.js';
import { euros, priceOf } from './prices.js';

interface Props {
  readonly lines: readonly Line[];
  readonly choices: Choices;
  readonly onChange: (lines: readonly Line[]) => void;
}

export function Lines({ lines, choices, onChange }: Props): ReactNode {
  const prices = lines.map((line) => priceOf(line, choices));
  const change = (index: number, part: Partial<Line>): void =>
    onChange(lines.with(index, { ...lines[index]!, ...part }));
  return (
    <section className="card">
      <h2>
        Lines <small>stored in SQL, priced from REST</small>
      </h2>
      <div className="line head" aria-hidden>
        <span>Product</span>
        <span>Quantity</span>
        <span className="number">Each</span>
        <span className="number">Discount</span>
        <span className="number">Amount</span>
      </div>
      {lines.map((line, index) => (
        <div className="line" role="group" aria-label={`Line ${index + 1}`} key={line.key}>
          <select
            aria-label="Product"
            required
            value={line.productId}
            onChange={({ target }) => change(index, { productId: target.value })}
          >
            <option value="">Choose a product</option>
            {choices.products?.map(({ id, name }) => (
              <option key={id} value={id}>
                {name}
              </option>
            ))}
          </select>
          <input
            aria-label="Quantity"
            type="number"
            min={1}
            required
            value={line.quantity}
            onChange={({ target }) => change(index, { quantity: target.value })}
          />
          <span className="number quiet">{euros(prices[index]?.each)}</span>
          <span className="number quiet">{prices[index]?.percent ? `−${prices[index].percent}%` : ''}</span>
          <span className="number">{euros(prices[index]?.total)}</span>
          <button type="button" onClick={() => onChange(lines.toSpliced(index, 1))}>
            Remove
          </button>
        </div>
      ))}
      <div className="sum">
        <button type="button" onClick={() => onChange([...lines, newLine()])}>
          Add a line
        </button>
        <span>
          Total <b id="total">{euros(prices.reduce((sum, price) => sum + (price?.total ?? 0n), 0n))}</b>
        </span>
      </div>
    </section>
  );
}
