// Apollo Server with hand-written DataLoader resolvers, and without the cache-control plugin that wraps every field.
import { ApolloServer, HeaderMap } from '@apollo/server';
import { ApolloServerPluginCacheControlDisabled } from '@apollo/server/plugin/disabled';
import DataLoader from 'dataloader';
import { get } from './blog-client.js';
import { serve } from './plain-server.js';

const server = new ApolloServer({
  typeDefs: `
    type Query { posts(page: Int!, count: Int): [Post], user(id: Int!): User }
    type Post { id: Int, title: String, userId: Int, user: User }
    type User { id: Int, name: String, email: String }`,
  resolvers: {
    Query: { posts: (_, { page }) => get(`/posts?page=${page}`), user: (_, { id }) => get(`/users/${id}`) },
    Post: { user: ({ userId }, _, { users }) => users.load(userId) },
  },
  plugins: [ApolloServerPluginCacheControlDisabled()],
});
await server.start();

async function loadUsers(ids) {
  const byId = new Map((await get(`/users?ids=${ids}`)).map((user) => [user.id, user]));
  return ids.map((id) => byId.get(id));
}

serve(async (body, { method, headers }) => {
  const httpGraphQLRequest = { method, headers: new HeaderMap(Object.entries(headers)), search: '', body };
  const context = async () => ({ users: new DataLoader(loadUsers) });
  return (await server.executeHTTPGraphQLRequest({ httpGraphQLRequest, context })).body.string;
});
