// The floor: node:http and undici by hand. It reads only the variables, and knows no GraphQL.
import { get } from './blog-client.js';
import { serve } from './plain-server.js';

serve(async ({ variables: { id, page } }) => {
  if (id !== undefined) return JSON.stringify({ data: { user: await get(`/users/${id}`) } });
  const posts = await get(`/posts?page=${page}`);
  const users = await get(`/users?ids=${[...new Set(posts.map(({ userId }) => userId))]}`);
  const byId = new Map(users.map((user) => [user.id, user]));
  return JSON.stringify({
    data: { posts: posts.map((post) => ({ id: post.id, title: post.title, user: byId.get(post.userId) })) },
  });
});
