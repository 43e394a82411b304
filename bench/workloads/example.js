import { exampleConfig, startBackEnds } from '../../dist/src/demo/back-ends.js';
import { compare } from '../lib/load.js';
import { startTributary } from '../lib/server-process.js';

const query = `query($offset: Int) {
  orders(limit: 10, offset: $offset) { id lines { product { name } } customer { name weather { sky } } }
}`;

/** Ten orders from SQLite, with products from OpenAPI, customers from SOAP, and cached weather. */
export async function example() {
  let calls = 0;
  const { environment, data, close } = await startBackEnds(() => calls++);
  const order = ({ id, customerId }) => {
    const { name, city } = data.customers[customerId - 1];
    const lines = data.lines
      .filter(({ orderId }) => orderId === id)
      .map(({ productId }) => ({ product: { name: data.products[productId - 1].name } }));
    return {
      id,
      lines,
      customer: { name, weather: { sky: data.weather.find((conditions) => conditions.city === city).sky } },
    };
  };
  const workload = {
    requestAt: (index) => ({ query, variables: { offset: index % 190 } }),
    expectedAt: (index) => ({ orders: data.orders.slice(index % 190, (index % 190) + 10).map(order) }),
    calls: () => calls,
  };
  return {
    table: await compare({ Tributary: await startTributary(exampleConfig, {}, environment) }, workload).finally(close),
  };
}
