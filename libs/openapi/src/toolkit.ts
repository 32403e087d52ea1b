import path from 'node:path';
import { fileURLToPath } from 'node:url';
import {
  type MockSettings,
  Report,
  SchemaNormaliser,
  SchemaValidator,
  scopeNames,
  type Site,
  type TemplateEngine,
} from '@mockforge/core';
import { ValueGenerator } from '@mockforge/data';
import type { ApiDocument } from './load/api-document.js';
import type { Example } from './model/operation.js';
import { compileOverrides, type Override } from './overrides/override.js';

/** What the operations of one document share, with the caches that go when the document does. */
export class Toolkit {
  readonly validator = new SchemaValidator();
  readonly generator = new ValueGenerator({ validator: this.validator });
  readonly requestSchemas: SchemaNormaliser;
  readonly responseSchemas: SchemaNormaliser;
  readonly overrides: readonly Override[];

  constructor(
    readonly document: ApiDocument,
    readonly settings: MockSettings,
    readonly templates: TemplateEngine,
  ) {
    this.requestSchemas = new SchemaNormaliser(document, 'request');
    this.responseSchemas = new SchemaNormaliser(document, 'response');
    // Their faults are the config's, and are reported with it.
    this.overrides = compileOverrides(settings, templates, new Report());
  }

  siteOf({ holder, key }: Example): Site {
    const { document, settings } = this;
    const directory = document.url.protocol === 'file:' ? path.dirname(fileURLToPath(document.url)) : undefined;
    return {
      names: scopeNames(Object.keys(settings.env)),
      files: { directory, root: settings.filesRoot },
      place: (container, inner) => (container ? document.place(container, inner) : document.place(holder, key)),
    };
  }
}
