import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { configJsonSchema, displayPath, InputError, messageOf } from '@mockforge/core';

const CONFIG = `# yaml-language-server: $schema=./mockforge.schema.json
http:
  port: 3000
  openapi_spec: openapi.yaml

# Routes answer before the operations of the document do.
routes:
  - method: GET
    path: /hello/{name}
    response:
      body:
        greeting: 'Hello, {{request.path.name}}!'
        at: '{{now}}'

profiles:
  # mockforge serve --profile ci
  ci:
    seed: 1
    ephemeral: true
`;

const SPEC = `openapi: 3.0.3
info: { title: My API, version: '1.0' }
paths:
  /users/{id}:
    get:
      operationId: getUser
      parameters:
        - { name: id, in: path, required: true, schema: { type: integer } }
      responses:
        '200':
          description: The user.
          content:
            application/json:
              schema:
                type: object
                required: [id, name, email]
                properties:
                  id: { type: integer }
                  name: { type: string }
                  email: { type: string, format: email }
`;

/** Writes a config that serves as it is. A document that is already there is used, and never replaced. */
export function init(directory: string, force: boolean): void {
  const at = (name: string): string => path.join(directory, name);
  const taken = ['mockforge.yaml', 'mockforge.yml'].find((name) => existsSync(at(name)));
  if (taken !== undefined && !force)
    throw new InputError({ message: `${displayPath(at(taken))} exists already.`, fix: 'Add --force to replace it.' });
  const spec = ['openapi', 'swagger']
    .flatMap((name) => ['yaml', 'yml', 'json'].map((ending) => `${name}.${ending}`))
    .find((name) => existsSync(at(name)));
  const files = {
    [taken ?? 'mockforge.yaml']: CONFIG.replace('openapi.yaml', spec ?? 'openapi.yaml'),
    'mockforge.schema.json': `${JSON.stringify(configJsonSchema(), undefined, 2)}\n`,
    ...(spec === undefined && { 'openapi.yaml': SPEC }),
  };
  try {
    mkdirSync(directory, { recursive: true });
    for (const [name, text] of Object.entries(files)) writeFileSync(at(name), text);
  } catch (error) {
    throw new InputError({
      message: `Cannot write to ${displayPath(directory)}: ${messageOf(error)}.`,
      fix: 'Name a folder that this user may write to.',
    });
  }
  console.log(
    `Wrote ${Object.keys(files)
      .map((name) => displayPath(at(name)))
      .join(', ')}.`,
  );
  console.log(
    `Next, ${directory === '.' ? '' : `in ${directory}, `}run \`mockforge serve\` and open http://127.0.0.1:3000/hello/world`,
  );
}
