import { describe, expect, it } from 'vitest';
import { NOW, render } from './fixture.js';

describe("MockForge's documented forms", () => {
  it.each([
    ['{{now}}', NOW],
    ['{{now+1h}}', '2030-03-04T06:06:07.089Z'],
    ['{{now+5m}}', '2030-03-04T05:11:07.089Z'],
    ['{{now+500ms}}', '2030-03-04T05:06:07.589Z'],
    ['{{now-7d}}', '2030-02-25T05:06:07.089Z'],
    ['No. {{randInt 7 7}}%', 'No. 7%'],
    ['{"n":{{randInt 7 7}}}', '{"n":7}'],
    ['{"a":{"n":{{randInt 7 7}}}}', '{"a":{"n":7}}'],
    ['Member {{request.path.id}} at {{request.path}}', 'Member 42 at /users/42'],
    ['{{request.query.limit}}|{{request.query.missing}}|', '10||'],
    ['{{request.header.Authorization}}', 'Bearer t0k'],
    ['{{ request.header.X-API-Version }}', 'v2'],
    ['{{request.body.name}}', 'Ada Lovelace'],
    ['{{resource_id}} {{_delay_ms}}', 'o-1 250'],
    ["{{_cache_hit ? 'HIT' : 'MISS'}}", 'HIT'],
    ['{{request.user_id == "123" ? "first" : "second"}}', 'first'],
    ['{{name | replace(" ", ".") | lower}}@example.org', 'john.doe@example.org'],
    ['Hi {{request.ws.lastMessage.match(/^NAME (.+)$/)[1]}}!', 'Hi Grace!'],
    ['{{chain.login.body.data.[0].id}}', 'p1'],
    ['{{chain.login.body.users.[*]}}', '3'],
    ["{{response('login', 'body.id')}}", 'login:body.id'],
    ['{{employee_data}}', '{"id":"E-1"}'],
    ["{{#if (eq request.query.type 'users')}}U{{else if (eq request.query.type 'posts')}}P{{else}}none{{/if}}", 'P'],
    ["{{#if (eq request.query.status 'on')}}some{{else}}all{{/if}}", 'all'],
  ])('%s', (source, expected) => {
    expect(render(source)).toBe(expected);
  });

  it.each([
    ['{{uuid}}', /^[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/],
    ['{{rand.int}}', /^\d+$/],
    ['{{randInt 1000 9999}}', /^\d{4}$/],
    ['{{randFloat 0.0 1.0}}', /^0\.\d+$/],
  ])('%s', (source, shape) => {
    expect(render(source)).toMatch(shape);
  });
});

describe('Handlebars', () => {
  it.each([
    ['{{#unless body.active}}off{{else}}on{{/unless}}', 'off'],
    ['{{#if body.n > 4 && query.flag}}y{{^}}n{{/if}}', 'y'],
    ['{{#if (and (gt body.n 4) (not (lte body.n 4)) (or false 1))}}y{{/if}}', 'y'],
    ['{{#each body.tags}}{{@index}}={{this}}{{#unless @last}},{{/unless}}{{/each}}', '0=a,1=b'],
    ['{{#each body.tags}}{{#if @first}}^{{/if}}{{.}}{{/each}}', '^ab'],
    ['{{#each body.user}}{{@key}}:{{this}}{{/each}}', 'role:admin'],
    ['{{#each request.path}}{{@key}} {{/each}}', 'id filename '],
    ['{{#each body.nothing}}x{{else}}empty{{/each}}', 'empty'],
    ['{{#each body.items}}{{id}}/{{this.price}}/{{./id}}/{{request.method}} {{/each}}', '1/5/1/POST 2/20/2/POST '],
    ['{{#each body.items}}{{#each parts}}{{../id}}{{this}}{{@../index}}{{else}}-{{/each}}{{/each}}', '1x01y0-'],
    ['{{#each body.items as |item i|}}{{#each item.parts as |part|}}{{i}}{{part}}{{/each}}{{/each}}', '0x0y'],
    ['{{#each (slice body.tags 1) as |tag|}}{{tag}}{{/each}}', 'b'],
    ['{{#each $.items[*].id}}{{this * 2}}{{/each}}', '24'],
    ['{{#with request.body}}{{name}} {{../name}} {{@root.name}}{{/with}}', 'Ada Lovelace John Doe John Doe'],
    ['{{#with request.query}}{{env}} {{request.method}}{{/with}}', 'staging POST'],
    ['{{#with {date: 1, length: 2} }}{{date}}{{length}}{{/with}}', '12'],
    ['{{#with body.nothing}}x{{else with body.user as |u|}}{{u.role}}{{/with}}', 'admin'],
    ['{{#repeat 3}}{{@index}}{{/repeat}}', '012'],
    ['{{#repeat query.missing}}x{{else}}none{{/repeat}}', 'none'],
    ['a{{! note }}b{{!-- {{nothing}} --}}c', 'abc'],
    ['a \n {{~ path.id ~}} \n b', 'a42b'],
    ['1\n  {{#if true}}\n  2\n  {{else}}\n  3\n  {{/if}}\n4', '1\n  2\n4'],
    ['\\{{uuid}} {{path.id}}', '{{uuid}} 42'],
    ['C:\\\\{{path.id}}', 'C:\\42'],
    ["{{'}}'}}{{'aa'.match(/a{1,2}}?/)[0]}}", '}}aa'],
    ['{{json {a: {b: 1}}}}', '{"a":{"b":1}}'],
    ['a\0{ {{path.id}} $& 7', 'a\0{ 42 $& 7'],
  ])('%j', (source, expected) => {
    expect(render(source)).toBe(expected);
  });

  it.each([
    ['{{#if true}}', '{{#if}} is not closed'],
    ['{{#if true}}{{/each}}', 'Close {{#if}} first'],
    ['{{else}}', 'out of place'],
    ['{{#if 1}}{{else}}{{else}}{{/if}}', 'out of place'],
    ['{{#for x}}{{/for}}', 'no block {{#for}}'],
    ['{{@index}}', 'inside {{#each}}'],
    ['{{this}}', 'inside {{#each}}'],
    ['{{uuid', 'Expected }}'],
    ['{{!-- a }}', 'not closed'],
    ['{{#repeat 1e9}}{{/repeat}}', 'at most 100000'],
    ['{{#if 1}}'.repeat(40), 'deep'],
    ['{{x}}'.repeat(20_001), 'at most 20000 tags'],
    [`{{x}}${' '.repeat(5e6)}`, 'at most 4194304 characters'],
  ])('is refused at load (%#)', (source, message) => {
    expect(() => render(source)).toThrow(message);
  });

  it('counts the iterations of nested loops together', () => {
    const nested = '{{#repeat x}}{{#repeat x}}.{{/repeat}}{{/repeat}}';
    expect(() => render(nested, 'none', 1000)).toThrow('at most 100000');
    expect(render(nested, 'none', 300)).toHaveLength(90_000);
  });

  it('refuses an output beyond the limit', () => {
    expect(() => render('{{#repeat 99}}{{x}}{{/repeat}}', 'none', 'a'.repeat(1e6))).toThrow('output is longer');
  });
});
