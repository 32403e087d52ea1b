import type { VbrEntity, VbrRecord } from '@mockforge/client';
import { stringifyJson, textOf } from '@mockforge/json';
import { type ReactNode, useState } from 'react';
import { POLL_MS, useRead, useWrite } from '../api/queries.js';
import { DefinitionForm } from '../editor/definition-form.js';
import { useDraft } from '../editor/draft.js';
import { fromYaml, toYaml } from '../editor/yaml-text.js';
import { Confirm } from '../parts/dialog.js';
import { Field, Form, Tick } from '../parts/form.js';
import { counted, shortened } from '../parts/format.js';
import { Pane } from '../parts/frames.js';
import { Failure, Loaded } from '../parts/states.js';
import { amend, hrefOf } from '../shell/place.js';

const RELATED_ROWS = 20;
const SUMMARY_CHARS = 90;
const KINDS = { children: 'Children', parent: 'Parent', links: 'Linked' };

interface Props {
  readonly entity: VbrEntity;
  readonly onClose: () => void;
}

export function NewRowPane({ entity, onClose }: Props): ReactNode {
  const { name, fields, primary_key: key, auto_generation: generated } = entity;
  const given = fields.filter((field) => field.name !== key && !Object.hasOwn(generated, field.name));
  const blank = given.map((field) => `${toYaml(field.name).trim()}: # ${field.type}\n`).join('');
  const draft = useDraft(`new row ${name}`, blank);
  const filled = (text: string): VbrRecord =>
    Object.fromEntries(Object.entries(fromYaml(text)).filter(([, value]) => value !== null));
  return (
    <Pane label="Row" title={`New row of ${name}`} onClose={onClose}>
      <p className="hint">A field without a value is left out.</p>
      <DefinitionForm
        isNew
        label="Row"
        draft={draft}
        save={({ vbr }, text) => vbr.create(name, filled(text))}
        then={(row) => amend({ new: '', row: key && textOf(row[key]) })}
      />
    </Pane>
  );
}

function Relation({
  entity,
  id,
  relation,
}: {
  entity: string;
  id: string;
  relation: VbrEntity['relations'][number];
}): ReactNode {
  const { name, kind, entity: other } = relation;
  const { data: model } = useRead(['vbr keys'], ({ vbr }) => vbr.inspect());
  const key = model?.entities.find((each) => each.name === other)?.primary_key;
  const related = useRead(['related', entity, id, name], ({ vbr }) =>
    vbr.related(entity, id, name, { limit: RELATED_ROWS }),
  );
  const [typed, setTyped] = useState('');
  const link = useWrite(({ vbr }, otherId: string) => vbr.link(entity, id, name, otherId), {
    showsError: true,
    then: () => setTyped(''),
  });
  const unlink = useWrite(({ vbr }, otherId: string) => vbr.unlink(entity, id, name, otherId));
  return (
    <section aria-label={name} className="stack">
      <h3>
        {KINDS[kind]}: {name} <span className="hint">{related.data && counted(related.data.total, 'row')}</span>
      </h3>
      <Loaded from={related}>
        {({ data }) =>
          data.map((row, at) => {
            const otherId = key && textOf(row[key]);
            return (
              <p key={at} className="related">
                <a className="code" href={hrefOf('data', { table: other, row: otherId })}>
                  {shortened(stringifyJson(row), SUMMARY_CHARS)}
                </a>
                {kind === 'links' && otherId && (
                  <button aria-label={`Unlink ${otherId}`} onClick={() => unlink.mutate(otherId)}>
                    Unlink
                  </button>
                )}
              </p>
            );
          })
        }
      </Loaded>
      {kind === 'links' && (
        <Form className="fields" onSubmit={() => link.mutate(typed)}>
          <Field label={`Key in ${other}`} value={typed} onChange={setTyped} required />
          <button>Link</button>
        </Form>
      )}
      <Failure error={link.error} />
    </section>
  );
}

/** The fields that were edited. Sending the others too would undo what a client has written meanwhile. */
function changesOf(base: string, text: string): VbrRecord {
  const before = fromYaml(base);
  const edited = Object.entries(fromYaml(text)).filter(
    ([field, value]) => !Object.hasOwn(before, field) || stringifyJson(value) !== stringifyJson(before[field]),
  );
  return Object.fromEntries(edited);
}

function Editing({ entity: { name, relations }, id, row, onClose }: Props & { id: string; row: VbrRecord }): ReactNode {
  const draft = useDraft(`row ${name} ${id}`, toYaml(row));
  const [cascade, setCascade] = useState(false);
  const remove = useWrite(({ vbr }) => vbr.delete(name, id, { cascade: cascade || undefined }), {
    done: 'Deleted.',
    then() {
      draft.drop();
      onClose();
    },
  });
  return (
    <>
      <DefinitionForm
        label="Row"
        draft={draft}
        save={({ vbr }, text) => vbr.update(name, id, changesOf(draft.base, text))}
      >
        <Confirm label="Delete" question={`Delete the row ${id} of ${name}?`} onConfirm={remove.mutate}>
          {relations.some(({ kind }) => kind === 'children') && (
            <Tick label="Also delete its children" checked={cascade} onChange={setCascade} />
          )}
        </Confirm>
      </DefinitionForm>
      <p className="hint">A field that is left out stays as it is.</p>
      {relations.map((relation) => (
        <Relation key={relation.name} entity={name} id={id} relation={relation} />
      ))}
    </>
  );
}

export function RowPane({ entity, id, onClose }: Props & { id: string }): ReactNode {
  const stored = useRead(['row', entity.name, id], ({ vbr }) => vbr.get(entity.name, id), { everyMs: POLL_MS });
  return (
    <Pane label="Row" title={`${entity.name} ${id}`} onClose={onClose}>
      <Loaded from={stored}>{(row) => <Editing entity={entity} id={id} row={row} onClose={onClose} />}</Loaded>
    </Pane>
  );
}
