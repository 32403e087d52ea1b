import { beforeAll, expect, it } from 'vitest';
import { clientOf } from '../support/deployment.js';
import { serveSpec } from '../support/server.js';
import { crud, integer, json, listOf, object, query, ref, string } from './documents.js';

const DONE = { responses: { 204: { description: 'Done' } } };
const listing = (name) => ({ get: { responses: { 200: json(listOf(ref(name))) } } });
const schemas = {
  User: object({ id: integer, name: string }, 'id'),
  Tag: object({ id: integer, name: string }),
  Comment: object({ id: integer, postId: integer, ownerId: integer, owner: ref('User') }, 'id'),
  Like: object({ id: integer, authorId: integer }),
  Note: object({ id: integer, creatorId: integer, dueAt: string }),
  Post: object(
    {
      id: integer,
      authorId: integer,
      author: ref('User'),
      tags: listOf(ref('Tag')),
      comments: listOf(ref('Comment')),
      commentCount: integer,
    },
    ...['id', 'author', 'tags', 'commentCount'],
  ),
};
const paths = {
  ...crud('/users', ref('User'), { input: object({ name: string, password: string }) }),
  ...crud('/posts', ref('Post'), {
    input: object({ authorId: integer }),
    parameters: query({ tagId: integer, tag_ids: string, authorId: integer, limit: integer }),
  }),
  ...crud('/comments', ref('Comment'), { input: object({ postId: integer, ownerId: integer }) }),
  ...crud('/notes', ref('Note'), { parameters: query({ sort: string, dueAfter: string }) }),
  ...crud('/likes', ref('Like')),
  ...crud('/tags', ref('Tag'), { parameters: query({ postId: integer }) }),
  '/users/{id}/posts': listing('Post'),
  '/users/{id}/notes': listing('Note'),
  '/posts/{id}/tags/{tagId}': { put: DONE, delete: DONE },
};

let server;
beforeAll(async () => void (server = await serveSpec(paths, { args: ['--vbr-enabled'], components: { schemas } })));

async function fresh() {
  const { workspace, vbr } = await clientOf(server).createWorkspace();
  return { vbr, call: async (line, json?) => (await server.mock(line, { json, workspace })).json };
}
const idsOf = (records) => records.map(({ id }) => id);

it('relates a row to the user whom a role names', async () => {
  const { call } = await fresh();
  for (const name of ['Ada', 'Bo']) await call('POST /users', { name });
  for (const id of [2, 1, 2]) {
    await call('POST /posts', { authorId: id });
    await call('POST /notes', { creatorId: id });
  }
  expect(idsOf(await call('GET /users/2/posts'))).toEqual([1, 3]);
  expect(idsOf(await call('GET /users/1/notes'))).toEqual([2]);
  for (const path of ['/posts', '/likes'])
    expect(await call(`POST ${path}`, { authorId: 9 })).toMatchObject({ code: 'unknown_parent' });
});

it('shows the related rows that a response spells out, as they are now', async () => {
  const { call, vbr } = await fresh();
  await call('POST /users', { name: 'Ada', password: 'secret' });
  const bare = { id: 1, authorId: 1, author: { id: 1, name: 'Ada' }, tags: [], comments: [], commentCount: 0 };
  expect(await call('POST /posts', { authorId: 1 })).toEqual(bare);
  expect(await vbr.get('posts', 1)).not.toHaveProperty('author');
  const tag = await call('POST /tags', { name: 'maths' });
  await call('PUT /posts/1/tags/1');
  await call('POST /comments', { postId: 1, ownerId: 1 });
  const author = await call('PUT /users/1', { name: 'Ada King', password: 'secret' });
  const comments = [{ id: 1, postId: 1, ownerId: 1, owner: author }];
  expect(await call('GET /posts')).toEqual([{ ...bare, author, tags: [tag], comments, commentCount: 1 }]);
  await call('DELETE /posts/1/tags/1');
  await call('DELETE /comments/1');
  expect(await call('GET /posts/1')).toEqual({ ...bare, author });
});

it('filters a list by its many-to-many links, from either side', async () => {
  const { call, vbr } = await fresh();
  await vbr.seed({ users: [{}, {}], tags: [{}, {}, {}], posts: [1, 1, 2, 2].map((authorId) => ({ authorId })) });
  for (const pair of ['3/tags/1', '1/tags/1', '1/tags/2', '2/tags/2']) await call(`PUT /posts/${pair}`);
  const expected = {
    '/posts?tagId=1': [1, 3],
    '/posts?tagId=3': [],
    '/posts?tag_ids=1,2,1': [1, 2, 3],
    '/posts?tag_ids=': [1, 2, 3, 4],
    '/posts?tag_ids=%00': [],
    '/posts?tagId=1&tag_ids=2': [1],
    '/posts?tagId=1&authorId=2&limit=1': [3],
    '/tags?postId=1': [1, 2],
  };
  for (const [path, ids] of Object.entries(expected)) expect(idsOf(await call(`GET ${path}`)), path).toEqual(ids);
});

it('generates rows whose related fields agree with the other rows', async () => {
  const { call, vbr } = await fresh();
  await vbr.generate(20);
  const [posts, comments] = [await call('GET /posts'), await call('GET /comments')];
  expect(posts).toHaveLength(20);
  for (const post of posts) {
    const own = comments.filter(({ postId }) => postId === post.id);
    expect([post.author.id, post.comments, post.commentCount]).toEqual([post.authorId, own, own.length]);
  }
});

it('sorts and bounds times by their instants, however they are written', async () => {
  const { call } = await fresh();
  const times = ['04T12:00:00+05:30', '04 09:00:00Z', '04T03:00:00-0500', '04T07:00', '04'];
  for (const time of times) await call('POST /notes', { dueAt: `2024-03-${time}` });
  expect(idsOf(await call('GET /notes?sort=dueAt'))).toEqual([5, 1, 4, 3, 2]);
  expect(idsOf(await call('GET /notes?dueAfter=2024-03-04T07:30:00Z'))).toEqual([2, 3]);
});
