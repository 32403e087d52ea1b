import type { Report } from '../errors/index.js';
import type { NameTree, Site } from '../expressions/index.js';
import type { FileOrigin } from '../files/index.js';
import { originOf, placeOf } from '../shapes/index.js';
import type { Condition, TemplateEngine } from '../templates/index.js';

/** What compiling the templates and conditions of a definition takes. */
export class DefinitionCompiler {
  constructor(
    readonly templates: TemplateEngine,
    private readonly names: Readonly<Record<string, NameTree>>,
    private readonly files: FileOrigin,
    readonly report: Report,
  ) {}

  /** One whose templates may also use `names`. */
  knowing(names: Readonly<Record<string, NameTree>>): DefinitionCompiler {
    return new DefinitionCompiler(this.templates, { ...this.names, ...names }, this.files, this.report);
  }

  /** The condition at `definition[key]`. Undefined when there is none, or its fault has been reported. */
  condition<Key extends string>(definition: Partial<Record<Key, string>>, key: Key): Condition | undefined {
    const source = definition[key];
    return source === undefined
      ? undefined
      : this.at(definition, key, (site) => this.templates.condition(source, site));
  }

  /** Runs `compile` on what was written at `definition[key]`. A fault is reported there, and gives undefined. */
  at<T>(definition: object, key: string, compile: (site: Site) => T): T | undefined {
    const site: Site = {
      names: this.names,
      files: this.files,
      warn: (fault) => this.report.warn(fault),
      place: (container, inner) =>
        (container && originOf(definition)?.place(container, inner)) ?? placeOf(definition, key),
    };
    try {
      return compile(site);
    } catch (error) {
      this.report.absorb(error, placeOf(definition, key));
      return undefined;
    }
  }
}
