// The floor: node:http and undici by hand. It reads only the variables, and knows no GraphQL.
import { get } from './blog-client.js';
import { serve } from './plain-server.js';

async function usersWith(ids) {
  if (ids.length <= 1000) return get(`/users?ids=${ids}`);
  const chunks = Array.from({ length: Math.ceil(ids.length / 1000) }, (_, index) =>
    ids.slice(index * 1000, (index + 1) * 1000),
  );
  return (await Promise.all(chunks.map(usersWith))).flat();
}

serve(async ({ variables: { id, page, count } }) => {
  if (id !== undefined) return JSON.stringify({ data: { user: await get(`/users/${id}`) } });
  const posts = await get(count ? `/posts?page=${page}&count=${count}` : `/posts?page=${page}`);
  const users = await usersWith([...new Set(posts.map(({ userId }) => userId))]);
  const byId = new Map(users.map((user) => [user.id, user]));
  return JSON.stringify({
    data: { posts: posts.map((post) => ({ id: post.id, title: post.title, user: byId.get(post.userId) })) },
  });
});
