openapi: 3.0.3
info: { title: Bookshop, version: '1.0' }
servers:
  - url: https://books.example.com/v1
paths:
  /books:
    get:
      operationId: listBooks
      summary: A generated list
      parameters:
        - { name: limit, in: query, schema: { type: integer, minimum: 1, maximum: 50 } }
      responses:
        '200':
          description: Some books.
          content:
            application/json:
              schema: { type: array, items: { $ref: '#/components/schemas/Book' } }
  /books/{id}:
    get:
      operationId: getBook
      summary: A generated book with the id that was asked for
      parameters:
        - { name: id, in: path, required: true, schema: { type: integer, minimum: 1 } }
      responses:
        '200':
          description: The book.
          content:
            application/json:
              schema: { $ref: '#/components/schemas/Book' }
            application/xml:
              schema: { $ref: '#/components/schemas/Book' }
        '404':
          description: There is no such book.
          content:
            application/json:
              example: { message: 'There is no book {{request.path.id}}.' }
  /orders:
    post:
      operationId: createOrder
      summary: A validated request, and an example with templates
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [book_id, quantity, email]
              properties:
                book_id: { type: integer, minimum: 1 }
                quantity: { type: integer, minimum: 1 }
                email: { type: string, format: email }
      responses:
        '201':
          description: The order.
          content:
            application/json:
              example:
                id: '{{uuid}}'
                book_id: '{{request.body.book_id}}'
                quantity: '{{request.body.quantity}}'
                ships_at: '{{now+2d}}'
components:
  schemas:
    Book:
      type: object
      required: [id, title, author, price]
      properties:
        id: { type: integer, minimum: 1 }
        title: { type: string, x-faker: book.title }
        isbn: { type: string, pattern: '^978-\d{10}$' }
        genre: { type: string, enum: [fiction, history, poetry, science] }
        price: { type: number, minimum: 3, maximum: 60, multipleOf: 0.01 }
        author:
          type: object
          properties:
            name: { type: string }
            email: { type: string, format: email }
        created_at: { type: string, format: date-time }
