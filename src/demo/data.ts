const cities = ['Oslo', 'Lyon', 'Porto', 'Kraków', 'Malmö', 'Ghent', 'Turin', 'Graz'];
const trades = ['Bakery', 'Cycles', 'Joinery', 'Books', 'Florists'];
const places = ['Harbour', 'Hillside', 'Old Mill', 'Northgate', 'Riverbank'];
const goods = ['crate', 'shelf', 'trolley', 'lamp', 'stool', 'sign', 'tray', 'rack'];
const materials = ['Oak', 'Steel', 'Birch', 'Copper', 'Bamboo'];
const desks = [
  ['Front desk', 'deliveries'],
  ['Back office', 'invoices'],
  ['Workshop', 'returns'],
] as const;
const warehouses = ['North', 'South'];

export type OrderDeskData = ReturnType<typeof generate>;

/** Made-up data for the example, the same on every run. */
export const orderDeskData = (): OrderDeskData => generate();

function generate() {
  let seed = 7;
  const below = (limit: number): number => (seed = (seed * 48_271) % 2_147_483_647) % limit;
  const pick = <Item>(items: readonly Item[]): Item => items[below(items.length)]!;
  const numbered = <Item>(items: readonly Item[]) => items.map((item, index) => ({ id: index + 1, ...item }));

  const products = numbered(
    materials.flatMap((material) =>
      goods.map((good) => ({ name: `${material} ${good}`, price: `${5 + below(190)}.${below(10)}0` })),
    ),
  );
  const customers = numbered(
    places.flatMap((place) =>
      trades.map((trade) => ({ name: `${place} ${trade}`, city: pick(cities), creditLimit: `${1 + below(20)}000.00` })),
    ),
  );
  const contacts = numbered(
    customers.flatMap(({ id }) => desks.slice(0, 2 + below(2)).map(([name, role]) => ({ customerId: id, name, role }))),
  );
  const orders = numbered(
    Array.from({ length: 200 }, (_, day) => {
      const { id: contactId, customerId } = pick(contacts);
      const placedOn = new Date(Date.UTC(2026, 0, 5 + day)).toISOString().slice(0, 10);
      return {
        customerId,
        contactId,
        placedOn,
        status: pick(['open', 'packed', 'shipped']),
        warehouse: pick(warehouses),
      };
    }),
  );
  const lines = numbered(
    orders.flatMap(({ id }) =>
      Array.from({ length: 1 + below(3) }, () => ({
        orderId: id,
        productId: pick(products).id,
        quantity: 1 + below(40),
      })),
    ),
  );
  return {
    products,
    customers,
    contacts,
    orders,
    lines,
    stock: products.flatMap(({ id }) =>
      warehouses.map((warehouse) => ({ productId: id, warehouse, available: below(120) })),
    ),
    discounts: [
      { minQuantity: 10, maxQuantity: 24, percent: 5 },
      { minQuantity: 25, maxQuantity: 99, percent: 10 },
      { minQuantity: 100, maxQuantity: 1_000_000, percent: 15 },
    ],
    weather: cities.map((city) => ({ city, celsius: (below(250) - 20) / 10, sky: pick(['clear', 'cloudy', 'rain']) })),
  };
}
