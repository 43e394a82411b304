# An order desk over four systems. `tributary demo` starts them, and sets the variables used here.
sources:
  shop:
    type: sql
    url: ${SHOP_URL}
    querysets: configuration.xml

  catalog:
    type: openapi
    spec: catalog.yaml
    baseUrl: ${CATALOG_URL}
    operations:
      getProduct:
        batch: { via: listProducts, argument: ids, key: id, maxSize: 100 }
      listProducts:
        filterable: true
      listDiscounts:
        cache: { timeToIdle: 300 }

  crm:
    type: soap
    wsdl: crm.wsdl
    endpoint: ${CRM_URL}

  weather:
    type: rest
    baseUrl: ${WEATHER_URL}
    operations:
      weather:
        path: /current?q={city}
        schema: weather.schema.json
        cache:
          timeToIdle: ${WEATHER_SECONDS:-300}

references:
  - from: shop.orders
    field: lines
    to: shop.orderLines
    filter: '{!target.orderId!} == {!source.id!}'

  - from: shop.orderLines
    field: product
    to: catalog.getProduct
    filter: '{!target.id!} == {!source.productId!}'

  - from: shop.orders
    field: customer
    to: crm.GetCustomer
    filter: '{!target.id!} == {!source.customerId!}'
    label: '{!target.name!} - {!target.city!}'

  - from: crm.Customer
    field: weather
    to: weather.weather
    filter: '{!target.city!} == {!source.city!}'

  # A range reference: the discount band that a line's quantity falls in.
  - from: shop.orderLines
    field: discount
    to: catalog.listDiscounts
    filter: '{!target.minQuantity!} <= {!source.quantity!} && {!target.maxQuantity!} => {!source.quantity!}'
    many: false

  # A line reference: it reads both the line and the order around it.
  - from: shop.orders
    line: lines
    field: stock
    to: shop.stock
    filter: '{!target.productId!} == {!sourceLine.productId!} && {!target.warehouse!} == {!source.warehouse!}'
    many: false

  # A dependent drop-down: contactOptions(customerId:) offers that customer's contacts.
  - from: shop.orders
    field: contacts
    to: crm.ListContacts
    filter: '{!target.customerId!} == {!source.customerId!}'
    label: '{!target.name!} ({!target.role!})'
    options: contactOptions

stateDirectory: ${STATE_DIRECTORY:-.tributary}
