import { ClientError, GraphQLClient } from 'graphql-request';
import {
  ContactChoicesDocument,
  CreateOrderDocument,
  FormChoicesDocument,
  FormOrderDocument,
  SaveLinesDocument,
  UpdateOrderDocument,
  type ContactChoicesQuery,
  type FormChoicesQuery,
} from '../generated/example.js';

export type Choices = FormChoicesQuery;
export type Contacts = NonNullable<ContactChoicesQuery['contactOptions']>;

/** An order as the form's controls hold it: all text, and empty where nothing is chosen. */
export interface Order {
  readonly id: string;
  readonly customerId: string;
  readonly contactId: string;
  readonly status: string;
  readonly lines: readonly Line[];
}

export interface Line {
  /** Tells lines apart on the page, also those that have no `id` yet. */
  readonly key: number;
  readonly id?: string;
  readonly productId: string;
  readonly quantity: string;
}

const client = new GraphQLClient(new URL('graphql', location.href).href);
const text = (value: string | number | null | undefined): string => String(value ?? '');
let lineCount = 0;

export const newLine = (): Line => ({ key: lineCount++, productId: '', quantity: '1' });
export const newOrder = (): Order => ({ id: '', customerId: '', contactId: '', status: 'open', lines: [newLine()] });

export const loadChoices = (): Promise<Choices> => client.request(FormChoicesDocument);

export async function loadContacts(customerId: string): Promise<Contacts> {
  return (await client.request(ContactChoicesDocument, { customerId })).contactOptions ?? [];
}

export async function loadOrder(id: string): Promise<Order> {
  const [order] = (await client.request(FormOrderDocument, { id })).orders ?? [];
  if (!order) throw new Error(`There is no order ${id}.`);
  const lines = (order.lines ?? []).map((line) => ({
    ...newLine(),
    id: text(line.id),
    productId: text(line.productId),
    quantity: text(line.quantity),
  }));
  const { customerId, contactId, status } = order;
  return { id, customerId: text(customerId), contactId: text(contactId), status: text(status), lines };
}

/** Gives the new order's id. */
export async function createOrder({ customerId, contactId, status }: Order): Promise<string> {
  const placedOn = new Date().toISOString().slice(0, 10);
  const order = { customerId, contactId: contactId || null, status, placedOn, warehouse: 'North' };
  return text((await client.request(CreateOrderDocument, { order })).createOrders?.keys[0]?.id);
}

export async function updateOrder({ id, customerId, contactId, status }: Order): Promise<void> {
  await client.request(UpdateOrderDocument, { order: { id, customerId, contactId: contactId || null, status } });
}

/** One mutation, and so one transaction: lines with no id are added, the others changed, and those left out removed. */
export async function saveLines(orderId: string, lines: readonly Line[]): Promise<string> {
  const rows = lines.map(({ id, productId, quantity }) => ({ id, productId, quantity }));
  const { created, updated, deleted } = (await client.request(SaveLinesDocument, { orderId, rows })).updateOrderLines!;
  return `${created} added, ${updated} updated, ${deleted} removed`;
}

export function messageOf(error: unknown): string {
  if (error instanceof ClientError) return error.response.errors?.[0]?.message ?? `HTTP ${error.response.status}.`;
  return error instanceof Error ? error.message : String(error);
}
