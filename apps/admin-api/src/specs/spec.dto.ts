import { Field, types } from '@mockforge/core';

export const specName = types.matching(/^\w[\w.-]{0,127}$/, 'up to 128 letters, digits and _ . -');

export class Spec {
  @Field(types.text, 'Its name.', { required: true })
  name!: string;

  @Field(types.text, "The document's title and version.")
  title?: string | undefined;

  @Field(types.integer(0), 'How many operations are served.', { required: true })
  operations!: number;

  @Field(types.choice('file', 'api'), 'Where it came from.', { required: true })
  source!: 'file' | 'api';

  @Field(types.text, 'The workspace that it was uploaded to.')
  workspace?: string | undefined;

  @Field(types.list(types.text), 'After an upload: what was left out, and why.')
  warnings?: string[];
}
