import type { Scope, Site } from '../expressions/index.js';
import type { MediaType } from '../messages/index.js';
import type { Escape, TemplateEngine } from '../templates/index.js';

export type RenderText = (scope: Scope) => string;

/** How a value must be escaped to stay data inside text of this type. */
export function escapeFor({ essence, format }: MediaType): Escape {
  if (essence === 'text/html') return 'html';
  if (essence.endsWith('ndjson') || essence.endsWith('jsonl')) return 'json';
  return format === 'json' || format === 'xml' ? format : 'none';
}

export function compileText(templates: TemplateEngine, source: string, site: Site, escape: Escape): RenderText {
  const template = templates.text(source, site, escape);
  const { constant } = template;
  return constant === undefined ? (scope) => template.render(scope) : () => constant;
}
