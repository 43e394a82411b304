// The data and description behind the join, lookup and size workloads.
export const userCount = 5000;
export const pageCount = 100;

export const user = (id) => ({ id, name: `User ${id}`, email: `user${id}@example.com` });

/** A page of posts by half as many users. Each page has its own users. */
export const posts = (page, count = 100) =>
  Array.from({ length: count }, (_, index) => ({
    id: page * count + index,
    title: `Post ${index} of page ${page}`,
    userId: 1 + page * 50 + (index % (count / 2)),
  }));

export const joinQuery =
  'query($page: Int!, $count: Int) { posts(page: $page, count: $count) { id title user { id name email } } }';
export const lookupQuery = 'query($id: Int!) { user(id: $id) { id name email } }';

export const joined = (page, count) => ({
  posts: posts(page, count).map(({ id, title, userId }) => ({ id, title, user: user(userId) })),
});

const int = { type: 'integer', format: 'int32' };
const ref = (name) => ({ $ref: `#/components/schemas/${name}` });
const list = (items) => ({ type: 'array', items });
const get = (operationId, parameters, schema) => ({
  get: {
    operationId,
    parameters,
    responses: { 200: { description: 'OK', content: { 'application/json': { schema } } } },
  },
});

export const description = (url) => ({
  openapi: '3.0.3',
  info: { title: 'Blog', version: '1' },
  servers: [{ url }],
  paths: {
    '/posts': get(
      'posts',
      [
        { name: 'page', in: 'query', required: true, schema: int },
        { name: 'count', in: 'query', schema: int },
      ],
      list(ref('Post')),
    ),
    '/users': get('users', [{ name: 'ids', in: 'query', explode: false, schema: list(int) }], list(ref('User'))),
    '/users/{id}': get('user', [{ name: 'id', in: 'path', required: true, schema: int }], ref('User')),
  },
  components: {
    schemas: {
      Post: { type: 'object', properties: { id: int, title: { type: 'string' }, userId: int } },
      User: { type: 'object', properties: { id: int, name: { type: 'string' }, email: { type: 'string' } } },
    },
  },
});

/** Tributary's configuration, with the description in `blog.json`. */
export const configuration = (source = {}, maxSize = 100) => ({
  sources: {
    blog: {
      type: 'openapi',
      spec: 'blog.json',
      operations: { user: { batch: { via: 'users', argument: 'ids', key: 'id', maxSize } } },
      ...source,
    },
  },
  references: [{ from: 'blog.Post', field: 'user', to: 'blog.user', filter: '{!target.id!} == {!source.userId!}' }],
});
