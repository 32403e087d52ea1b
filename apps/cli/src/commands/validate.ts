import { checkScripts, planChain, ScriptSandbox } from '@mockforge/chains';
import { type ConfigSources, counted, FILES, InputError } from '@mockforge/core';
import { grpcStubs, protoSets } from '@mockforge/grpc';
import { OpenApiMock } from '@mockforge/openapi';
import { idlePartsOf, Project } from '@mockforge/platform';
import { wsEndpoints } from '@mockforge/ws';
import { rehearseSeed } from '../local-vbr.js';
import { printWarnings } from '../warnings.js';

/** Loads all that `serve` would, and also what it leaves for the first request. Opens no port and writes nothing. */
export async function validate(sources: ConfigSources, strict: boolean): Promise<void> {
  const project = await Project.load(sources);
  const catalog = project.compile(idlePartsOf(project.config));
  const layer = catalog.layer(FILES);
  const { routes, specs } = layer;
  for (const spec of specs) if (spec instanceof OpenApiMock) spec.audit();
  const sandbox = new ScriptSandbox();
  const chains = [...catalog.definitions.of(FILES, 'chain').values()].flatMap(
    ({ value }) => planChain(value, catalog, project.report) ?? [],
  );
  for (const plan of chains)
    await checkScripts(plan, sandbox, project.config.limits.max_script_memory_bytes, project.report);
  await sandbox.close();
  const rows = project.settings.vbr && (await rehearseSeed(project.settings, specs, project.report));
  const { errors, warnings } = project.report;
  printWarnings(warnings);
  if (errors.length > 0) throw new InputError(errors);
  if (strict && warnings.length > 0)
    throw new InputError({ message: `${counted(warnings.length, 'warning')}, and --strict allows none.` });
  for (const { name, title, operations } of specs)
    console.log(`${name}: ${title}, ${counted(operations.length, 'operation')}`);
  for (const { name, replies, transitions } of catalog.pipeline.machines.values())
    console.log(
      `State machine ${name}: ${counted(replies.size, 'state')}, ${counted(transitions.length, 'transition')}`,
    );
  for (const { path, summary = '' } of catalog.pipeline.proxy.summaries) console.log(`${path}: ${summary}`);
  for (const { pattern, description } of layer.table(wsEndpoints).all())
    console.log(`WebSocket ${pattern.source}: ${description}`);
  for (const { name, description } of layer.table(protoSets).sets) console.log(`gRPC ${name}: ${description}`);
  for (const { name, version, kind, enabled } of project.settings.plugins ?? [])
    console.log(`Plugin ${name} ${version}: ${kind}${enabled ? '' : ', disabled'}`);
  if (rows)
    console.log(
      `VBR: ${rows.entities.length} entities behind ${counted(rows.operations.length, 'operation')}, in ${rows.backend}`,
    );
  const { documents } = project;
  if (documents?.fileCount)
    console.log(
      `Retrieval: ${counted(documents.passages.length, 'passage')} in ${counted(documents.fileCount, 'file')}`,
    );
  if (project.settings.ai.model) console.log(`LLM: ${project.settings.ai.model}`);
  const stubs = layer.table(grpcStubs).size;
  if (stubs > 0) console.log(`gRPC: ${counted(stubs, 'stub')}`);
  for (const { chain, links } of chains)
    console.log(`Chain ${chain.id}: ${counted(links.length, 'link')}${chain.config.enabled ? '' : ', disabled'}`);
  console.log(
    `Valid: ${counted(specs.length, 'spec')}, ${counted(routes.size, 'route')}, ${counted(warnings.length, 'warning')}.`,
  );
}
