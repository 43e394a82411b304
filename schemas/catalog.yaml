openapi: 3.0.3
info: { title: Product catalog, version: '1.0' }
servers:
  - url: https://catalog.example.com
paths:
  /products:
    get:
      operationId: listProducts
      summary: All products, or those with the given ids.
      parameters:
        - name: ids
          in: query
          explode: false
          schema: { type: array, items: { type: integer, format: int32 } }
      responses:
        '200':
          description: The products.
          content:
            application/json:
              schema: { type: array, items: { $ref: '#/components/schemas/Product' } }
  /products/{id}:
    parameters:
      - { name: id, in: path, required: true, schema: { type: integer, format: int32 } }
    get:
      operationId: getProduct
      summary: One product.
      responses:
        '200':
          description: The product.
          content:
            application/json:
              schema: { $ref: '#/components/schemas/Product' }
        '404': { description: There is no such product. }
    patch:
      operationId: repriceProduct
      summary: Changes a product's price.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [price]
              properties:
                price: { type: number, format: decimal }
      responses:
        '200':
          description: The product as it is now.
          content:
            application/json:
              schema: { $ref: '#/components/schemas/Product' }
  /discounts:
    get:
      operationId: listDiscounts
      summary: The discount for each band of quantities.
      responses:
        '200':
          description: The bands.
          content:
            application/json:
              schema: { type: array, items: { $ref: '#/components/schemas/Discount' } }
components:
  schemas:
    Product:
      type: object
      required: [id, name, price]
      properties:
        id: { type: integer, format: int32 }
        name: { type: string }
        price: { type: number, format: decimal, description: 'The price of one, in euros.' }
    Discount:
      type: object
      required: [minQuantity, maxQuantity, percent]
      properties:
        minQuantity: { type: integer, format: int32 }
        maxQuantity: { type: integer, format: int32 }
        percent: { type: integer, format: int32 }
