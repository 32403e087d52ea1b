import type { ProxyConfig } from '../config/index.js';
import type { MockRequest } from '../messages/index.js';
import type { Exchange } from '../pipeline/index.js';
import type { ProxyTarget } from '../ports/index.js';
import type { DefinitionCompiler } from '../routes/index.js';
import { isComplete, placedLike } from '../shapes/index.js';
import type { MockSummary } from '../workspaces/index.js';
import { ProxyRule } from './proxy-rule.js';

/** Decides which requests go to a real server, and to which. */
export class ProxyRules {
  readonly #rules: ProxyRule[] = [];

  /** Faults go to the compiler's report. */
  constructor(config: ProxyConfig, compiler: DefinitionCompiler) {
    const { enabled = true, rules, upstream_url: url } = config;
    if (!enabled) return;
    for (const [index, rule] of rules.entries())
      if (isComplete(rule)) this.#rules.push(new ProxyRule(rule, rule.id ?? `rule ${index + 1}`, compiler));
    if (typeof url !== 'string') return;
    // A client may call with or without the upstream's base path, as it may call an operation.
    const base = URL.canParse(url) ? new URL(url).pathname : undefined;
    const rest = placedLike({ pattern: '*', upstream_url: url, strip_prefix: base }, config);
    this.#rules.push(new ProxyRule(rest, 'upstream_url', compiler));
  }

  get size(): number {
    return this.#rules.length;
  }

  get summaries(): MockSummary[] {
    return this.#rules.map(({ name, matcher, pattern, shownUrl }) => ({
      protocol: 'http',
      method: matcher.method ?? 'ANY',
      path: pattern?.source ?? '',
      source: 'file',
      id: name,
      summary: `Proxied to ${shownUrl}`,
    }));
  }

  /** Whether a rule at the request's path has `match.body`. */
  matchesBodyAt({ segments }: MockRequest): boolean {
    return this.#rules.some(({ matchesBody, pattern }) => matchesBody && pattern?.capture(segments));
  }

  /** @throws Refusal */
  targetFor(exchange: Exchange): ProxyTarget | undefined {
    for (const rule of this.#rules) {
      const target = rule.targetFor(exchange);
      if (target) return target;
    }
    return undefined;
  }
}
