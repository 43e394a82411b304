<?xml version="1.0" encoding="UTF-8"?>
<dbconnector>
  <queryset name="shop">
    <query name="orders">
      <retrieve>
        <statement>SELECT id, customerId, contactId, placedOn, status, warehouse FROM orders ORDER BY id</statement>
      </retrieve>
      <create>
        <statement>
          INSERT INTO orders (customerId, contactId, placedOn, status, warehouse)
          VALUES ({customerId}, {contactId}, '{placedOn}', '{status}', '{warehouse}')
        </statement>
      </create>
      <update>
        <statement>
          UPDATE orders SET customerId = {customerId}, contactId = {contactId}, status = '{status}' WHERE id = {id}
        </statement>
      </update>
    </query>

    <!-- Saving an order's lines adds the new ones, changes the others and deletes those left out. -->
    <query name="orderLines" autocreate="true" autodelete="true" deleteKey="id">
      <retrieve>
        <statement>
          SELECT id, orderId, productId, quantity FROM order_lines WHERE orderId = {orderId} ORDER BY id
        </statement>
      </retrieve>
      <create>
        <statement>
          INSERT INTO order_lines (orderId, productId, quantity) VALUES ({orderId}, {productId}, {quantity})
        </statement>
      </create>
      <update>
        <statement>UPDATE order_lines SET productId = {productId}, quantity = {quantity} WHERE id = {id}</statement>
      </update>
      <delete>
        <statement>DELETE FROM order_lines WHERE id = {id}</statement>
      </delete>
    </query>

    <query name="stock">
      <retrieve>
        <statement>SELECT productId, warehouse, available FROM stock</statement>
      </retrieve>
    </query>
  </queryset>
</dbconnector>
