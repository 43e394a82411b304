import type { TypedDocumentNode as DocumentNode } from '@graphql-typed-document-node/core';
export type Maybe<T> = T | null;
export type InputMaybe<T> = Maybe<T>;
export type Exact<T extends { [key: string]: unknown }> = { [K in keyof T]: T[K] };
export type MakeOptional<T, K extends keyof T> = Omit<T, K> & { [SubKey in K]?: Maybe<T[SubKey]> };
export type MakeMaybe<T, K extends keyof T> = Omit<T, K> & { [SubKey in K]: Maybe<T[SubKey]> };
export type MakeEmpty<T extends { [key: string]: unknown }, K extends keyof T> = { [_ in K]?: never };
export type Incremental<T> = T | { [P in keyof T]?: P extends ' $fragmentName' | '__typename' ? T[P] : never };
/** All built-in and custom scalars, mapped to their actual values */
export type Scalars = {
  ID: { input: string; output: string; }
  String: { input: string; output: string; }
  Boolean: { input: boolean; output: boolean; }
  Int: { input: number; output: number; }
  Float: { input: number; output: number; }
  /** An integer of any size: a number while that is exact, and a string of digits beyond 2^53. */
  BigInt: { input: number | string; output: number | string; }
  /** An ISO 8601 date. */
  Date: { input: string; output: string; }
  /** An exact decimal number, as a string. */
  Decimal: { input: string; output: string; }
};

/** A comparison with null is false; use isNull. */
export type BigIntFilter = {
  eq?: InputMaybe<Scalars['BigInt']['input']>;
  gt?: InputMaybe<Scalars['BigInt']['input']>;
  gte?: InputMaybe<Scalars['BigInt']['input']>;
  in?: InputMaybe<Array<Scalars['BigInt']['input']>>;
  isNull?: InputMaybe<Scalars['Boolean']['input']>;
  lt?: InputMaybe<Scalars['BigInt']['input']>;
  lte?: InputMaybe<Scalars['BigInt']['input']>;
  ne?: InputMaybe<Scalars['BigInt']['input']>;
};

export type CatalogDiscountOrderBy = {
  maxQuantity?: InputMaybe<OrderDirection>;
  minQuantity?: InputMaybe<OrderDirection>;
  percent?: InputMaybe<OrderDirection>;
};

/** Conditions on CatalogDiscount, which must all hold. Through a list, some item must match. */
export type CatalogDiscountWhere = {
  and?: InputMaybe<Array<CatalogDiscountWhere>>;
  maxQuantity?: InputMaybe<IntFilter>;
  minQuantity?: InputMaybe<IntFilter>;
  not?: InputMaybe<CatalogDiscountWhere>;
  or?: InputMaybe<Array<CatalogDiscountWhere>>;
  percent?: InputMaybe<IntFilter>;
};

export type CatalogProductOrderBy = {
  id?: InputMaybe<OrderDirection>;
  name?: InputMaybe<OrderDirection>;
  price?: InputMaybe<OrderDirection>;
};

/** Conditions on CatalogProduct, which must all hold. Through a list, some item must match. */
export type CatalogProductWhere = {
  and?: InputMaybe<Array<CatalogProductWhere>>;
  id?: InputMaybe<IntFilter>;
  name?: InputMaybe<StringFilter>;
  not?: InputMaybe<CatalogProductWhere>;
  or?: InputMaybe<Array<CatalogProductWhere>>;
  price?: InputMaybe<DecimalFilter>;
};

export type CatalogRepriceProductBodyInput = {
  price: Scalars['Decimal']['input'];
};

export type CrmContactOrderBy = {
  customerId?: InputMaybe<OrderDirection>;
  id?: InputMaybe<OrderDirection>;
  name?: InputMaybe<OrderDirection>;
  role?: InputMaybe<OrderDirection>;
};

/** Conditions on CrmContact, which must all hold. Through a list, some item must match. */
export type CrmContactWhere = {
  and?: InputMaybe<Array<CrmContactWhere>>;
  customerId?: InputMaybe<IntFilter>;
  id?: InputMaybe<IntFilter>;
  name?: InputMaybe<StringFilter>;
  not?: InputMaybe<CrmContactWhere>;
  or?: InputMaybe<Array<CrmContactWhere>>;
  role?: InputMaybe<StringFilter>;
};

export type CrmCustomerOrderBy = {
  city?: InputMaybe<OrderDirection>;
  creditLimit?: InputMaybe<OrderDirection>;
  id?: InputMaybe<OrderDirection>;
  name?: InputMaybe<OrderDirection>;
  weather?: InputMaybe<WeatherConditionsOrderBy>;
};

/** Conditions on CrmCustomer, which must all hold. Through a list, some item must match. */
export type CrmCustomerWhere = {
  and?: InputMaybe<Array<CrmCustomerWhere>>;
  city?: InputMaybe<StringFilter>;
  creditLimit?: InputMaybe<DecimalFilter>;
  id?: InputMaybe<IntFilter>;
  name?: InputMaybe<StringFilter>;
  not?: InputMaybe<CrmCustomerWhere>;
  or?: InputMaybe<Array<CrmCustomerWhere>>;
  weather?: InputMaybe<WeatherConditionsWhere>;
};

/** A comparison with null is false; use isNull. */
export type DateFilter = {
  eq?: InputMaybe<Scalars['Date']['input']>;
  gt?: InputMaybe<Scalars['Date']['input']>;
  gte?: InputMaybe<Scalars['Date']['input']>;
  in?: InputMaybe<Array<Scalars['Date']['input']>>;
  isNull?: InputMaybe<Scalars['Boolean']['input']>;
  lt?: InputMaybe<Scalars['Date']['input']>;
  lte?: InputMaybe<Scalars['Date']['input']>;
  ne?: InputMaybe<Scalars['Date']['input']>;
};

/** A comparison with null is false; use isNull. */
export type DecimalFilter = {
  eq?: InputMaybe<Scalars['Decimal']['input']>;
  gt?: InputMaybe<Scalars['Decimal']['input']>;
  gte?: InputMaybe<Scalars['Decimal']['input']>;
  in?: InputMaybe<Array<Scalars['Decimal']['input']>>;
  isNull?: InputMaybe<Scalars['Boolean']['input']>;
  lt?: InputMaybe<Scalars['Decimal']['input']>;
  lte?: InputMaybe<Scalars['Decimal']['input']>;
  ne?: InputMaybe<Scalars['Decimal']['input']>;
};

/** A comparison with null is false; use isNull. */
export type FloatFilter = {
  eq?: InputMaybe<Scalars['Float']['input']>;
  gt?: InputMaybe<Scalars['Float']['input']>;
  gte?: InputMaybe<Scalars['Float']['input']>;
  in?: InputMaybe<Array<Scalars['Float']['input']>>;
  isNull?: InputMaybe<Scalars['Boolean']['input']>;
  lt?: InputMaybe<Scalars['Float']['input']>;
  lte?: InputMaybe<Scalars['Float']['input']>;
  ne?: InputMaybe<Scalars['Float']['input']>;
};

/** A comparison with null is false; use isNull. */
export type IntFilter = {
  eq?: InputMaybe<Scalars['Int']['input']>;
  gt?: InputMaybe<Scalars['Int']['input']>;
  gte?: InputMaybe<Scalars['Int']['input']>;
  in?: InputMaybe<Array<Scalars['Int']['input']>>;
  isNull?: InputMaybe<Scalars['Boolean']['input']>;
  lt?: InputMaybe<Scalars['Int']['input']>;
  lte?: InputMaybe<Scalars['Int']['input']>;
  ne?: InputMaybe<Scalars['Int']['input']>;
};

/** Null sorts above every value. */
export type OrderDirection =
  | 'ASC'
  | 'DESC';

export type ShopOrderLinesCreateInput = {
  orderId?: InputMaybe<Scalars['BigInt']['input']>;
  productId?: InputMaybe<Scalars['BigInt']['input']>;
  quantity?: InputMaybe<Scalars['BigInt']['input']>;
};

export type ShopOrderLinesDeleteInput = {
  id: Scalars['BigInt']['input'];
};

export type ShopOrderLinesOrderBy = {
  discount?: InputMaybe<CatalogDiscountOrderBy>;
  id?: InputMaybe<OrderDirection>;
  orderId?: InputMaybe<OrderDirection>;
  product?: InputMaybe<CatalogProductOrderBy>;
  productId?: InputMaybe<OrderDirection>;
  quantity?: InputMaybe<OrderDirection>;
};

export type ShopOrderLinesUpdateInput = {
  id?: InputMaybe<Scalars['BigInt']['input']>;
  orderId?: InputMaybe<Scalars['BigInt']['input']>;
  productId?: InputMaybe<Scalars['BigInt']['input']>;
  quantity?: InputMaybe<Scalars['BigInt']['input']>;
};

/** Conditions on ShopOrderLines, which must all hold. Through a list, some item must match. */
export type ShopOrderLinesWhere = {
  and?: InputMaybe<Array<ShopOrderLinesWhere>>;
  discount?: InputMaybe<CatalogDiscountWhere>;
  id?: InputMaybe<BigIntFilter>;
  not?: InputMaybe<ShopOrderLinesWhere>;
  or?: InputMaybe<Array<ShopOrderLinesWhere>>;
  orderId?: InputMaybe<BigIntFilter>;
  product?: InputMaybe<CatalogProductWhere>;
  productId?: InputMaybe<BigIntFilter>;
  quantity?: InputMaybe<BigIntFilter>;
};

export type ShopOrdersCreateInput = {
  contactId?: InputMaybe<Scalars['BigInt']['input']>;
  customerId?: InputMaybe<Scalars['BigInt']['input']>;
  placedOn?: InputMaybe<Scalars['Date']['input']>;
  status?: InputMaybe<Scalars['String']['input']>;
  warehouse?: InputMaybe<Scalars['String']['input']>;
};

export type ShopOrdersOrderBy = {
  contactId?: InputMaybe<OrderDirection>;
  customer?: InputMaybe<CrmCustomerOrderBy>;
  customerId?: InputMaybe<OrderDirection>;
  id?: InputMaybe<OrderDirection>;
  placedOn?: InputMaybe<OrderDirection>;
  status?: InputMaybe<OrderDirection>;
  warehouse?: InputMaybe<OrderDirection>;
};

export type ShopOrdersUpdateInput = {
  contactId?: InputMaybe<Scalars['BigInt']['input']>;
  customerId?: InputMaybe<Scalars['BigInt']['input']>;
  id?: InputMaybe<Scalars['BigInt']['input']>;
  placedOn?: InputMaybe<Scalars['Date']['input']>;
  status?: InputMaybe<Scalars['String']['input']>;
  warehouse?: InputMaybe<Scalars['String']['input']>;
};

/** Conditions on ShopOrders, which must all hold. Through a list, some item must match. */
export type ShopOrdersWhere = {
  and?: InputMaybe<Array<ShopOrdersWhere>>;
  contactId?: InputMaybe<BigIntFilter>;
  contacts?: InputMaybe<CrmContactWhere>;
  customer?: InputMaybe<CrmCustomerWhere>;
  customerId?: InputMaybe<BigIntFilter>;
  id?: InputMaybe<BigIntFilter>;
  lines?: InputMaybe<ShopOrderLinesWhere>;
  not?: InputMaybe<ShopOrdersWhere>;
  or?: InputMaybe<Array<ShopOrdersWhere>>;
  placedOn?: InputMaybe<DateFilter>;
  status?: InputMaybe<StringFilter>;
  warehouse?: InputMaybe<StringFilter>;
};

export type ShopStockOrderBy = {
  available?: InputMaybe<OrderDirection>;
  productId?: InputMaybe<OrderDirection>;
  warehouse?: InputMaybe<OrderDirection>;
};

/** Conditions on ShopStock, which must all hold. Through a list, some item must match. */
export type ShopStockWhere = {
  and?: InputMaybe<Array<ShopStockWhere>>;
  available?: InputMaybe<BigIntFilter>;
  not?: InputMaybe<ShopStockWhere>;
  or?: InputMaybe<Array<ShopStockWhere>>;
  productId?: InputMaybe<BigIntFilter>;
  warehouse?: InputMaybe<StringFilter>;
};

/** A comparison with null is false; use isNull. */
export type StringFilter = {
  contains?: InputMaybe<Scalars['String']['input']>;
  eq?: InputMaybe<Scalars['String']['input']>;
  gt?: InputMaybe<Scalars['String']['input']>;
  gte?: InputMaybe<Scalars['String']['input']>;
  in?: InputMaybe<Array<Scalars['String']['input']>>;
  isNull?: InputMaybe<Scalars['Boolean']['input']>;
  lt?: InputMaybe<Scalars['String']['input']>;
  lte?: InputMaybe<Scalars['String']['input']>;
  ne?: InputMaybe<Scalars['String']['input']>;
  startsWith?: InputMaybe<Scalars['String']['input']>;
};

export type WeatherConditionsOrderBy = {
  celsius?: InputMaybe<OrderDirection>;
  city?: InputMaybe<OrderDirection>;
  sky?: InputMaybe<OrderDirection>;
};

export type WeatherConditionsSky =
  | 'clear'
  | 'cloudy'
  | 'rain'
  | 'snow';

/** A comparison with null is false; use isNull. */
export type WeatherConditionsSkyFilter = {
  eq?: InputMaybe<WeatherConditionsSky>;
  in?: InputMaybe<Array<WeatherConditionsSky>>;
  isNull?: InputMaybe<Scalars['Boolean']['input']>;
  ne?: InputMaybe<WeatherConditionsSky>;
};

/** Conditions on WeatherConditions, which must all hold. Through a list, some item must match. */
export type WeatherConditionsWhere = {
  and?: InputMaybe<Array<WeatherConditionsWhere>>;
  celsius?: InputMaybe<FloatFilter>;
  city?: InputMaybe<StringFilter>;
  not?: InputMaybe<WeatherConditionsWhere>;
  or?: InputMaybe<Array<WeatherConditionsWhere>>;
  sky?: InputMaybe<WeatherConditionsSkyFilter>;
};

export type OrderDeskQueryVariables = Exact<{
  count?: InputMaybe<Scalars['Int']['input']>;
}>;


export type OrderDeskQuery = { orders?: Array<{ id?: number | string | null, placedOn?: string | null, lines?: Array<{ quantity?: number | string | null, product?: { name: string, price: string } | null }> | null, customer?: { name: string, city: string, weather?: { sky: WeatherConditionsSky, celsius: number } | null } | null }> | null };

export type OrderDetailsQueryVariables = Exact<{
  id: Scalars['BigInt']['input'];
}>;


export type OrderDetailsQuery = { orders?: Array<{ customerLabel?: string | null, lines?: Array<{ id?: number | string | null, productId?: number | string | null, quantity?: number | string | null, discount?: { percent: number } | null, stock?: { available?: number | string | null } | null }> | null }> | null };

export type ContactChoicesQueryVariables = Exact<{
  customerId: Scalars['BigInt']['input'];
  search?: InputMaybe<Scalars['String']['input']>;
}>;


export type ContactChoicesQuery = { contactOptions?: Array<{ value?: number | null, label?: string | null }> | null };

export type SaveLinesMutationVariables = Exact<{
  orderId: Scalars['BigInt']['input'];
  rows: Array<ShopOrderLinesUpdateInput> | ShopOrderLinesUpdateInput;
}>;


export type SaveLinesMutation = { updateOrderLines?: { created: number, updated: number, deleted: number } | null };

export type FormChoicesQueryVariables = Exact<{ [key: string]: never; }>;


export type FormChoicesQuery = { orders?: Array<{ id?: number | string | null, placedOn?: string | null }> | null, customers?: Array<{ id: number, name: string, city: string }> | null, products?: Array<{ id: number, name: string, price: string }> | null, discounts?: Array<{ minQuantity: number, maxQuantity: number, percent: number }> | null };

export type FormOrderQueryVariables = Exact<{
  id: Scalars['BigInt']['input'];
}>;


export type FormOrderQuery = { orders?: Array<{ id?: number | string | null, customerId?: number | string | null, contactId?: number | string | null, placedOn?: string | null, status?: string | null, warehouse?: string | null, lines?: Array<{ id?: number | string | null, productId?: number | string | null, quantity?: number | string | null }> | null }> | null };

export type CreateOrderMutationVariables = Exact<{
  order: ShopOrdersCreateInput;
}>;


export type CreateOrderMutation = { createOrders?: { keys: Array<{ id?: number | string | null }> } | null };

export type UpdateOrderMutationVariables = Exact<{
  order: ShopOrdersUpdateInput;
}>;


export type UpdateOrderMutation = { updateOrders?: { updated: number } | null };


export const OrderDeskDocument = {"kind":"Document","definitions":[{"kind":"OperationDefinition","operation":"query","name":{"kind":"Name","value":"OrderDesk"},"variableDefinitions":[{"kind":"VariableDefinition","variable":{"kind":"Variable","name":{"kind":"Name","value":"count"}},"type":{"kind":"NamedType","name":{"kind":"Name","value":"Int"}},"defaultValue":{"kind":"IntValue","value":"3"}}],"selectionSet":{"kind":"SelectionSet","selections":[{"kind":"Field","name":{"kind":"Name","value":"orders"},"arguments":[{"kind":"Argument","name":{"kind":"Name","value":"limit"},"value":{"kind":"Variable","name":{"kind":"Name","value":"count"}}}],"selectionSet":{"kind":"SelectionSet","selections":[{"kind":"Field","name":{"kind":"Name","value":"id"}},{"kind":"Field","name":{"kind":"Name","value":"placedOn"}},{"kind":"Field","name":{"kind":"Name","value":"lines"},"selectionSet":{"kind":"SelectionSet","selections":[{"kind":"Field","name":{"kind":"Name","value":"quantity"}},{"kind":"Field","name":{"kind":"Name","value":"product"},"selectionSet":{"kind":"SelectionSet","selections":[{"kind":"Field","name":{"kind":"Name","value":"name"}},{"kind":"Field","name":{"kind":"Name","value":"price"}}]}}]}},{"kind":"Field","name":{"kind":"Name","value":"customer"},"selectionSet":{"kind":"SelectionSet","selections":[{"kind":"Field","name":{"kind":"Name","value":"name"}},{"kind":"Field","name":{"kind":"Name","value":"city"}},{"kind":"Field","name":{"kind":"Name","value":"weather"},"selectionSet":{"kind":"SelectionSet","selections":[{"kind":"Field","name":{"kind":"Name","value":"sky"}},{"kind":"Field","name":{"kind":"Name","value":"celsius"}}]}}]}}]}}]}}]} as unknown as DocumentNode<OrderDeskQuery, OrderDeskQueryVariables>;
export const OrderDetailsDocument = {"kind":"Document","definitions":[{"kind":"OperationDefinition","operation":"query","name":{"kind":"Name","value":"OrderDetails"},"variableDefinitions":[{"kind":"VariableDefinition","variable":{"kind":"Variable","name":{"kind":"Name","value":"id"}},"type":{"kind":"NonNullType","type":{"kind":"NamedType","name":{"kind":"Name","value":"BigInt"}}}}],"selectionSet":{"kind":"SelectionSet","selections":[{"kind":"Field","name":{"kind":"Name","value":"orders"},"arguments":[{"kind":"Argument","name":{"kind":"Name","value":"where"},"value":{"kind":"ObjectValue","fields":[{"kind":"ObjectField","name":{"kind":"Name","value":"id"},"value":{"kind":"ObjectValue","fields":[{"kind":"ObjectField","name":{"kind":"Name","value":"eq"},"value":{"kind":"Variable","name":{"kind":"Name","value":"id"}}}]}}]}}],"selectionSet":{"kind":"SelectionSet","selections":[{"kind":"Field","name":{"kind":"Name","value":"customerLabel"}},{"kind":"Field","name":{"kind":"Name","value":"lines"},"selectionSet":{"kind":"SelectionSet","selections":[{"kind":"Field","name":{"kind":"Name","value":"id"}},{"kind":"Field","name":{"kind":"Name","value":"productId"}},{"kind":"Field","name":{"kind":"Name","value":"quantity"}},{"kind":"Field","name":{"kind":"Name","value":"discount"},"selectionSet":{"kind":"SelectionSet","selections":[{"kind":"Field","name":{"kind":"Name","value":"percent"}}]}},{"kind":"Field","name":{"kind":"Name","value":"stock"},"selectionSet":{"kind":"SelectionSet","selections":[{"kind":"Field","name":{"kind":"Name","value":"available"}}]}}]}}]}}]}}]} as unknown as DocumentNode<OrderDetailsQuery, OrderDetailsQueryVariables>;
export const ContactChoicesDocument = {"kind":"Document","definitions":[{"kind":"OperationDefinition","operation":"query","name":{"kind":"Name","value":"ContactChoices"},"variableDefinitions":[{"kind":"VariableDefinition","variable":{"kind":"Variable","name":{"kind":"Name","value":"customerId"}},"type":{"kind":"NonNullType","type":{"kind":"NamedType","name":{"kind":"Name","value":"BigInt"}}}},{"kind":"VariableDefinition","variable":{"kind":"Variable","name":{"kind":"Name","value":"search"}},"type":{"kind":"NamedType","name":{"kind":"Name","value":"String"}}}],"selectionSet":{"kind":"SelectionSet","selections":[{"kind":"Field","name":{"kind":"Name","value":"contactOptions"},"arguments":[{"kind":"Argument","name":{"kind":"Name","value":"customerId"},"value":{"kind":"Variable","name":{"kind":"Name","value":"customerId"}}},{"kind":"Argument","name":{"kind":"Name","value":"search"},"value":{"kind":"Variable","name":{"kind":"Name","value":"search"}}}],"selectionSet":{"kind":"SelectionSet","selections":[{"kind":"Field","name":{"kind":"Name","value":"value"}},{"kind":"Field","name":{"kind":"Name","value":"label"}}]}}]}}]} as unknown as DocumentNode<ContactChoicesQuery, ContactChoicesQueryVariables>;
export const SaveLinesDocument = {"kind":"Document","definitions":[{"kind":"OperationDefinition","operation":"mutation","name":{"kind":"Name","value":"SaveLines"},"variableDefinitions":[{"kind":"VariableDefinition","variable":{"kind":"Variable","name":{"kind":"Name","value":"orderId"}},"type":{"kind":"NonNullType","type":{"kind":"NamedType","name":{"kind":"Name","value":"BigInt"}}}},{"kind":"VariableDefinition","variable":{"kind":"Variable","name":{"kind":"Name","value":"rows"}},"type":{"kind":"NonNullType","type":{"kind":"ListType","type":{"kind":"NonNullType","type":{"kind":"NamedType","name":{"kind":"Name","value":"ShopOrderLinesUpdateInput"}}}}}}],"selectionSet":{"kind":"SelectionSet","selections":[{"kind":"Field","name":{"kind":"Name","value":"updateOrderLines"},"arguments":[{"kind":"Argument","name":{"kind":"Name","value":"orderId"},"value":{"kind":"Variable","name":{"kind":"Name","value":"orderId"}}},{"kind":"Argument","name":{"kind":"Name","value":"rows"},"value":{"kind":"Variable","name":{"kind":"Name","value":"rows"}}}],"selectionSet":{"kind":"SelectionSet","selections":[{"kind":"Field","name":{"kind":"Name","value":"created"}},{"kind":"Field","name":{"kind":"Name","value":"updated"}},{"kind":"Field","name":{"kind":"Name","value":"deleted"}}]}}]}}]} as unknown as DocumentNode<SaveLinesMutation, SaveLinesMutationVariables>;
export const FormChoicesDocument = {"kind":"Document","definitions":[{"kind":"OperationDefinition","operation":"query","name":{"kind":"Name","value":"FormChoices"},"selectionSet":{"kind":"SelectionSet","selections":[{"kind":"Field","name":{"kind":"Name","value":"orders"},"arguments":[{"kind":"Argument","name":{"kind":"Name","value":"orderBy"},"value":{"kind":"ListValue","values":[{"kind":"ObjectValue","fields":[{"kind":"ObjectField","name":{"kind":"Name","value":"id"},"value":{"kind":"EnumValue","value":"DESC"}}]}]}}],"selectionSet":{"kind":"SelectionSet","selections":[{"kind":"Field","name":{"kind":"Name","value":"id"}},{"kind":"Field","name":{"kind":"Name","value":"placedOn"}}]}},{"kind":"Field","alias":{"kind":"Name","value":"customers"},"name":{"kind":"Name","value":"ListCustomers"},"selectionSet":{"kind":"SelectionSet","selections":[{"kind":"Field","name":{"kind":"Name","value":"id"}},{"kind":"Field","name":{"kind":"Name","value":"name"}},{"kind":"Field","name":{"kind":"Name","value":"city"}}]}},{"kind":"Field","alias":{"kind":"Name","value":"products"},"name":{"kind":"Name","value":"listProducts"},"arguments":[{"kind":"Argument","name":{"kind":"Name","value":"orderBy"},"value":{"kind":"ListValue","values":[{"kind":"ObjectValue","fields":[{"kind":"ObjectField","name":{"kind":"Name","value":"name"},"value":{"kind":"EnumValue","value":"ASC"}}]}]}}],"selectionSet":{"kind":"SelectionSet","selections":[{"kind":"Field","name":{"kind":"Name","value":"id"}},{"kind":"Field","name":{"kind":"Name","value":"name"}},{"kind":"Field","name":{"kind":"Name","value":"price"}}]}},{"kind":"Field","alias":{"kind":"Name","value":"discounts"},"name":{"kind":"Name","value":"listDiscounts"},"selectionSet":{"kind":"SelectionSet","selections":[{"kind":"Field","name":{"kind":"Name","value":"minQuantity"}},{"kind":"Field","name":{"kind":"Name","value":"maxQuantity"}},{"kind":"Field","name":{"kind":"Name","value":"percent"}}]}}]}}]} as unknown as DocumentNode<FormChoicesQuery, FormChoicesQueryVariables>;
export const FormOrderDocument = {"kind":"Document","definitions":[{"kind":"OperationDefinition","operation":"query","name":{"kind":"Name","value":"FormOrder"},"variableDefinitions":[{"kind":"VariableDefinition","variable":{"kind":"Variable","name":{"kind":"Name","value":"id"}},"type":{"kind":"NonNullType","type":{"kind":"NamedType","name":{"kind":"Name","value":"BigInt"}}}}],"selectionSet":{"kind":"SelectionSet","selections":[{"kind":"Field","name":{"kind":"Name","value":"orders"},"arguments":[{"kind":"Argument","name":{"kind":"Name","value":"where"},"value":{"kind":"ObjectValue","fields":[{"kind":"ObjectField","name":{"kind":"Name","value":"id"},"value":{"kind":"ObjectValue","fields":[{"kind":"ObjectField","name":{"kind":"Name","value":"eq"},"value":{"kind":"Variable","name":{"kind":"Name","value":"id"}}}]}}]}}],"selectionSet":{"kind":"SelectionSet","selections":[{"kind":"Field","name":{"kind":"Name","value":"id"}},{"kind":"Field","name":{"kind":"Name","value":"customerId"}},{"kind":"Field","name":{"kind":"Name","value":"contactId"}},{"kind":"Field","name":{"kind":"Name","value":"placedOn"}},{"kind":"Field","name":{"kind":"Name","value":"status"}},{"kind":"Field","name":{"kind":"Name","value":"warehouse"}},{"kind":"Field","name":{"kind":"Name","value":"lines"},"selectionSet":{"kind":"SelectionSet","selections":[{"kind":"Field","name":{"kind":"Name","value":"id"}},{"kind":"Field","name":{"kind":"Name","value":"productId"}},{"kind":"Field","name":{"kind":"Name","value":"quantity"}}]}}]}}]}}]} as unknown as DocumentNode<FormOrderQuery, FormOrderQueryVariables>;
export const CreateOrderDocument = {"kind":"Document","definitions":[{"kind":"OperationDefinition","operation":"mutation","name":{"kind":"Name","value":"CreateOrder"},"variableDefinitions":[{"kind":"VariableDefinition","variable":{"kind":"Variable","name":{"kind":"Name","value":"order"}},"type":{"kind":"NonNullType","type":{"kind":"NamedType","name":{"kind":"Name","value":"ShopOrdersCreateInput"}}}}],"selectionSet":{"kind":"SelectionSet","selections":[{"kind":"Field","name":{"kind":"Name","value":"createOrders"},"arguments":[{"kind":"Argument","name":{"kind":"Name","value":"rows"},"value":{"kind":"ListValue","values":[{"kind":"Variable","name":{"kind":"Name","value":"order"}}]}}],"selectionSet":{"kind":"SelectionSet","selections":[{"kind":"Field","name":{"kind":"Name","value":"keys"},"selectionSet":{"kind":"SelectionSet","selections":[{"kind":"Field","name":{"kind":"Name","value":"id"}}]}}]}}]}}]} as unknown as DocumentNode<CreateOrderMutation, CreateOrderMutationVariables>;
export const UpdateOrderDocument = {"kind":"Document","definitions":[{"kind":"OperationDefinition","operation":"mutation","name":{"kind":"Name","value":"UpdateOrder"},"variableDefinitions":[{"kind":"VariableDefinition","variable":{"kind":"Variable","name":{"kind":"Name","value":"order"}},"type":{"kind":"NonNullType","type":{"kind":"NamedType","name":{"kind":"Name","value":"ShopOrdersUpdateInput"}}}}],"selectionSet":{"kind":"SelectionSet","selections":[{"kind":"Field","name":{"kind":"Name","value":"updateOrders"},"arguments":[{"kind":"Argument","name":{"kind":"Name","value":"rows"},"value":{"kind":"ListValue","values":[{"kind":"Variable","name":{"kind":"Name","value":"order"}}]}}],"selectionSet":{"kind":"SelectionSet","selections":[{"kind":"Field","name":{"kind":"Name","value":"updated"}}]}}]}}]} as unknown as DocumentNode<UpdateOrderMutation, UpdateOrderMutationVariables>;