import { InputError, type Json, Refusal, type Scope, type Site, type TemplateEngine } from '@mockforge/core';
import { decodeBase64, type Frame } from './frame.js';

/** A message as it was written. A fixed one is a frame already, which all connections share. */
export type Outgoing = Frame | ((scope: Scope) => Frame);

export const render = (outgoing: Outgoing, scope: () => Scope): Frame =>
  typeof outgoing === 'function' ? outgoing(scope()) : outgoing;

/** Text as it is, and any other value as JSON. @throws InputError */
export function compileOutgoing(written: Json, templates: TemplateEngine, site: Site): Outgoing {
  if (typeof written === 'string') {
    const template = templates.text(written, site, 'sniff');
    if (template.constant !== undefined) return { data: template.constant, binary: false };
    return (scope) => ({ data: template.render(scope), binary: false });
  }
  const template = templates.structured(written, site);
  return (scope) => ({ data: template.json(scope), binary: false });
}

/** @throws InputError */
export function compileBinary(base64: string, templates: TemplateEngine, site: Site): Outgoing {
  const template = templates.text(base64, site, 'none');
  if (template.constant !== undefined) return { data: decodeBase64(template.constant), binary: true };
  return (scope) => {
    try {
      return { data: decodeBase64(template.render(scope)), binary: true };
    } catch (error) {
      throw error instanceof InputError ? new Refusal('template_failed', error.message) : error;
    }
  };
}
