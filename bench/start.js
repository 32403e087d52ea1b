// From launch to the first answer of an operation, and the peak memory by then. `--spec FILE --path /p` adds a document.
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { freePort, here, launch, median, mockforge, scratch, timedMs } from './harness.js';

/** Every schema refers to others, in one great circle, as those of large real APIs do. */
function writeLargeDocument(count) {
  const ref = (index) => ({ $ref: `#/components/schemas/S${index % count}` });
  const each = (make) => Object.fromEntries(Array.from({ length: count }, (_, index) => make(index)));
  const description = 'A property of a schema. '.repeat(10);
  const schemas = each((index) => [
    `S${index}`,
    {
      type: 'object',
      properties: {
        id: { type: 'string', description },
        next: ref(index + 1),
        list: { type: 'array', items: ref(index * 7) },
      },
    },
  ]);
  const paths = each((index) => [
    `/things${index}/{id}`,
    {
      get: {
        description,
        responses: { 200: { description, content: { 'application/json': { schema: ref(index) } } } },
      },
    },
  ]);
  const file = path.join(scratch, 'large.json');
  writeFileSync(file, JSON.stringify({ openapi: '3.0.3', paths, components: { schemas } }));
  return file;
}

export async function run({ rounds, spec, path: target }) {
  const bare = async () => {
    const port = await freePort();
    return launch([process.execPath, here('bare-server.js'), port], port);
  };
  const large = writeLargeDocument(3000);
  const cases = [
    ['bare node:http', bare, '/'],
    ['3 operations', () => mockforge(['--spec', here('workload/pets.yaml')]), '/static/7'],
    ['3,000 operations', () => mockforge(['--spec', large]), '/things7/a'],
    ...(spec
      ? [[path.basename(spec), () => mockforge(['--spec', path.resolve(process.env.INIT_CWD ?? '.', spec)]), target]]
      : []),
  ];
  const table = {};
  for (const [name, start, asked] of cases) {
    const [times, peaks] = [[], []];
    for (let round = 0; round < rounds; round++) {
      let server, response;
      times.push(
        await timedMs(async () => (response = await fetch((server = await start()).url + asked)).arrayBuffer()),
      );
      if (!response.ok) throw new Error(`${name}: ${asked} answered ${response.status}`);
      peaks.push(server.peakMb());
      await server.stop();
    }
    const ms = Math.round(median(times));
    table[name] = {
      'first answer ms': ms,
      'times bare': Number((ms / (Object.values(table)[0]?.['first answer ms'] ?? ms)).toFixed(1)),
      'peak MB': Math.round(median(peaks)),
    };
  }
  console.table(table);
}
