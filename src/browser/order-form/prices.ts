import type { Choices, Line } from './api.js';

/** Amounts are whole cents, so that no sum meets a rounding error. */
export interface Priced {
  readonly each: bigint;
  readonly percent: number;
  readonly total: bigint;
}

/** Undefined until the line has a product and a whole quantity. The discounted total is rounded half up. */
export function priceOf({ productId, quantity }: Line, { products, discounts }: Choices): Priced | undefined {
  const product = products?.find(({ id }) => String(id) === productId);
  if (!product || !/^\d+$/.test(quantity)) return undefined;
  const [euros = '', fraction = ''] = product.price.split('.');
  const scale = 10n ** BigInt(fraction.length);
  const price = BigInt(euros + fraction);
  const count = Number(quantity);
  const { percent = 0 } = discounts?.find((band) => band.minQuantity <= count && count <= band.maxQuantity) ?? {};
  const cents = (scaled: bigint): bigint => (2n * scaled + scale) / (2n * scale);
  return { each: cents(price * 100n), percent, total: cents(price * BigInt(quantity) * BigInt(100 - percent)) };
}

export function euros(cents: bigint | undefined): string {
  if (cents === undefined) return '–';
  return `€${(cents / 100n).toLocaleString('en')}.${String(cents % 100n).padStart(2, '0')}`;
}
