import { describe, expect, it } from 'vitest';
import { BLOG, crud, integer, json, listOf, object, ref, string } from '../../../test/vbr/documents.js';
import { engineOn } from './support.js';

const named = object({ id: integer, name: string });
const blog = { paths: BLOG.paths, schemas: BLOG.components.schemas };

async function infer(setting) {
  const { database, report } = engineOn(setting);
  const model = await database.inspect();
  return {
    model,
    faults: [...report.errors, ...report.warnings].map(({ message, fix = '' }) => `${message} ${fix}`),
    keys: Object.fromEntries(model.entities.map(({ name, primary_key: key }) => [name, key])),
    relationships: model.relationships.map(
      (each) => `${each.from} > ${each.to} by ${each.foreign_key ?? each.junction_table}`,
    ),
    actions: Object.fromEntries(
      model.operations.map(({ method, path, action, entity }) => [`${method} ${path}`, `${action} ${entity}`]),
    ),
    reasons: Object.fromEntries(model.left_out.map(({ method, path, reason }) => [`${method} ${path}`, reason])),
  };
}

describe('inference', () => {
  it('finds the entities, relationships and actions of a blog, and says what it leaves out', async () => {
    const { keys, relationships, actions, reasons, model } = await infer(blog);
    expect(keys).toEqual({ users: 'id', posts: 'id', roles: 'id', sessions: 'id', user_role: undefined });
    expect(relationships).toEqual(['users > posts by user_id', 'users > roles by user_role']);
    expect(actions).toMatchObject({
      'PATCH /users/{id}': 'update users',
      'POST /users/{userId}/posts': 'create posts',
      'PUT /users/{userId}/roles/{roleId}': 'link roles',
    });
    expect(reasons).toEqual({ 'POST /login': 'login names an action or a search, and no collection.' });
    expect(model.operations[0].ignored_parameters).toEqual(['expand']);
  });

  it.each([
    ['/people', 'person_id'],
    ['/categories', 'categoryId'],
    ['/api/v2/addresses', 'billing_address_id'],
    ['/v1/children.json', 'ChildID'],
    ['/{version}/statuses', 'status_uuid'],
    ['/line-items', 'lineItemId'],
    ['/analyses', 'analysis_id'],
  ])('leads from %s to the field %s', async (path, field) => {
    const parents = Object.entries(crud(path, named)).map(([each, item]) => [
      each.replace(/\.json(.+)/, '$1.json'),
      item,
    ]);
    const { relationships } = await infer({
      paths: { ...Object.fromEntries(parents), ...crud('/notes', object({ id: integer, [field]: integer })) },
    });
    expect(relationships).toEqual([expect.stringMatching(new RegExp(`> notes by ${field}$`))]);
  });

  it("takes another system's id, or a number where the key is a text, for no reference", async () => {
    const note = object({ id: integer, external_user_id: string, user_id: integer, parent_id: integer });
    const { relationships } = await infer({
      paths: { ...crud('/users', object({ id: string })), ...crud('/notes', note) },
    });
    expect(relationships).toEqual(['notes > notes by parent_id']);
  });

  it.each([
    ['uuid', { uuid: string, name: string }, 'id'],
    ['petId', { petId: integer }, 'id'],
    ['_id', { _id: string }, 'petId'],
    ['code', { code: string, name: string }, 'code'],
    ['id', { id: integer, slug: string }, 'slug'],
    ['id', { name: string }, 'id'],
  ])('takes %s for the key of %j at {%s}', async (key, properties, id) => {
    expect((await infer({ paths: crud('/pets', object(properties), { id }) })).keys).toEqual({ pets: key });
  });

  it('joins two versions of one thing, and keeps apart two things of one name', async () => {
    const { actions } = await infer({
      paths: {
        ...crud('/v1/keys', named),
        ...crud('/v2/keys', named),
        ...crud('/ssh/keys', object({ id: integer, bits: integer, pem: string, type: string })),
      },
    });
    expect([actions['GET /v1/keys'], actions['GET /v2/keys'], actions['GET /ssh/keys']]).toEqual([
      'list keys',
      'list keys',
      'list ssh_keys',
    ]);
  });

  it('makes entities of schemas that no path has', async () => {
    const { keys, relationships } = await infer({
      schemas: { Person: named, Post: object({ id: integer, person_id: integer }), Money: object({ cents: integer }) },
    });
    expect([keys, relationships]).toEqual([{ people: 'id', posts: 'id' }, ['people > posts by person_id']]);
  });

  it('gives a nested collection a reference that its schema lacks, and leaves out a list that nothing explains', async () => {
    const { relationships, reasons } = await infer({
      paths: {
        ...crud('/teams', named),
        ...crud('/tools', named),
        ...crud('/teams/{team}/notes', named),
        '/teams/{id}/tools': { get: { responses: { 200: json(listOf(named)) } } },
      },
    });
    expect(relationships).toEqual(['teams > notes by team_id']);
    expect(reasons['GET /teams/{id}/tools']).toContain('vbr.relationships');
  });

  it('survives schemas that are nothing but themselves', async () => {
    const schemas = { Loop: ref('Loop'), List: listOf(ref('List')), Data: object({ data: ref('Data') }) };
    const paths = {
      ...crud('/loops', ref('Loop')),
      ...crud('/lists', ref('List')),
      ...crud('/things', ref('Data')),
      '/': { get: {} },
    };
    expect((await infer({ paths, schemas })).keys).toMatchObject({ loops: 'id', things: 'id' });
  });
});

describe('the config', () => {
  it('overrides keys, entities, relationships and operations', async () => {
    const { keys, relationships, actions, reasons, faults } = await infer({
      ...blog,
      vbr: {
        entities: [
          { name: 'Role', primary_key: 'name' },
          { name: 'sessions', enabled: false },
          { name: 'articles', paths: ['/posts'] },
          { name: 'tokens' },
        ],
        relationships: [
          { type: 'none', from: 'users', to: 'articles' },
          { type: 'one_to_many', from: 'roles', to: 'articles', foreign_key: 'audience' },
          { type: 'many_to_many', from: 'users', to: 'roles', junction_table: 'grants' },
        ],
        operations: [
          { operation: 'POST /login', action: 'create', entity: 'tokens' },
          { operation: 'DELETE /users/{id}', action: 'mock' },
        ],
      },
    });
    expect(faults).toEqual([]);
    expect(keys).toEqual({ users: 'id', articles: 'id', roles: 'name', tokens: 'id', grants: undefined });
    expect(relationships).toEqual(['roles > articles by audience', 'users > roles by grants']);
    expect([actions['POST /login'], reasons['DELETE /users/{id}'], reasons['GET /sessions']]).toEqual([
      'create tokens',
      'The config leaves it a mock.',
      'The config switches sessions off.',
    ]);
  });

  it('switches off no other entity when it names one twice', async () => {
    const entities = ['roles', 'Role'].map((name) => ({ name, enabled: false }));
    const { keys } = await infer({ ...blog, vbr: { entities } });
    expect(Object.keys(keys).sort()).toEqual(['posts', 'sessions', 'users']);
  });

  it.each([
    [{ entities: [{ name: 'users', auto_generation: { id: 'pattern:{count}' } }] }, 'The variables are {increment}'],
    [{ entities: [{ name: 'users', auto_generation: { id: 'serial' } }] }, '"serial" is no rule'],
    [{ entities: [{ name: 'users', auto_generation: { id: 'realistic:cus:0' } }] }, 'must be from 1 to 64'],
    [{ entities: [{ name: 'users', auto_generation: { id: 'uuid' } }] }, 'users.id is a number'],
    [{ entities: [{ name: 'users', aging_enabled: true }] }, 'Add ttl_seconds'],
    [{ entities: [{ name: 'usres' }] }, 'Did you mean users?'],
    [{ entities: [{ name: 'users', schema: 'Usr' }] }, 'Did you mean User?'],
    [{ entities: [{ name: 'users', paths: ['/staff'] }] }, 'No document has the collection /staff'],
    [
      { relationships: [{ type: 'many_to_many', from: 'users', to: 'roles', cascade: true }] },
      'cascade does not go with',
    ],
    [{ operations: [{ operation: 'GET /nothing', action: 'mock' }] }, 'No document has the operation'],
    [{ operations: [{ operation: 'POST /login', action: 'create' }] }, 'both an action and an entity'],
  ])('reports %j', async (vbr, message) => {
    expect((await infer({ ...blog, vbr })).faults).toEqual([expect.stringContaining(message)]);
  });
});
