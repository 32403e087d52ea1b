import { execFile, spawnSync } from 'node:child_process';
import { devNull } from 'node:os';
import path from 'node:path';
import { promisify } from 'node:util';
import { loadAll } from 'js-yaml';
import type { IDeployment } from 'kubernetes-models/apps/v1';
import type { IContainer, IPodSpec, ISecret } from 'kubernetes-models/v1';
import { missing, ROOT, type Variables } from './tools.js';

function findHelm(): string | undefined {
  const script = path.join(ROOT, 'scripts/fetch-helm.js');
  const { status, stdout, stderr } = spawnSync(process.execPath, [script], { encoding: 'utf8' });
  return status === 0 ? stdout.trim() : missing(stderr.trim());
}

const binary = findHelm();
export const hasHelm = binary !== undefined;

/** Runs helm with `values`. It is given no kubeconfig, so it cannot reach a developer's cluster. */
export async function helm(args: string[], values: object = {}): Promise<string> {
  const env = { PATH: process.env.PATH, HOME: path.join(ROOT, '.cache'), KUBECONFIG: devNull };
  const run = promisify(execFile)(binary!, [...args, '--values', '-'], { cwd: ROOT, env });
  run.child.stdin!.end(JSON.stringify(values));
  return (await run).stdout;
}

export interface Manifest {
  apiVersion: string;
  kind: string;
  metadata: { name: string; labels: Variables; annotations?: Variables };
}

/** The objects of a rendered chart. */
export class Release {
  private constructor(readonly manifests: Manifest[]) {}

  static async render(values: object = {}, { name = 'mockforge', flags = [] as string[] } = {}): Promise<Release> {
    return new Release(loadAll(await helm(['template', name, 'k8s', ...flags], values)).filter(Boolean) as Manifest[]);
  }

  all<T = Manifest>(kind: string): (T & Manifest)[] {
    return this.manifests.filter((manifest) => manifest.kind === kind) as (T & Manifest)[];
  }

  names(kind: string): string[] {
    return this.all(kind).map(({ metadata }) => metadata.name);
  }

  get<T = Manifest>(kind: string, component: string): T & Manifest {
    const found = this.all<T>(kind).find(
      ({ metadata }) => metadata.labels['app.kubernetes.io/component'] === component,
    );
    if (!found) throw new Error(`There is no ${kind} for ${component}.`);
    return found;
  }

  pod(component: string): IPodSpec {
    return this.get<IDeployment>('Deployment', component).spec!.template.spec!;
  }

  container(component: string): IContainer {
    return this.pod(component).containers[0]!;
  }

  /** A container's variables as the kubelet resolves them. `others` are the Secrets that the user has made. */
  env(component: string, others: Record<string, Variables> = {}): Variables {
    const secrets = { ...others };
    for (const { metadata, data } of this.all<ISecret>('Secret')) {
      secrets[metadata.name] = Object.fromEntries(Object.entries(data!).map(([key, value]) => [key, atob(value)]));
    }
    const entries = this.container(component).env!.flatMap(({ name, value, valueFrom }) => {
      const reference = valueFrom?.secretKeyRef;
      const found = reference ? secrets[reference.name!]?.[reference.key] : value;
      if (found === undefined && !reference?.optional) throw new Error(`${name} of ${component} has no value.`);
      return found === undefined ? [] : [[name, found]];
    });
    return Object.fromEntries(entries);
  }
}
