import type { MockedRoute } from '@mockforge/client';
import type { ReactNode } from 'react';
import { codeOf } from '../api/client.js';
import { mockUrl } from '../api/mock-origin.js';
import { useRead, useStatus, useWrite } from '../api/queries.js';
import { DefinitionForm } from '../editor/definition-form.js';
import { keepDraft, useDraft } from '../editor/draft.js';
import { toYaml } from '../editor/yaml-text.js';
import { Method } from '../parts/badges.js';
import { Confirm } from '../parts/dialog.js';
import { Pane } from '../parts/frames.js';
import { Loaded } from '../parts/states.js';
import { Facts } from '../parts/value.js';
import { amend, DEFAULT_WORKSPACE, hrefOf, usePlace } from '../shell/place.js';
import type { Kind } from './kinds.js';
import { newDraftName, NO_MOCK, paramsOf } from './links.js';
import { TrialForm } from './trial-form.js';

export const SOURCES = { file: 'config', api: 'admin API', openapi: 'document', proto: 'protos' } as const;

interface Props {
  readonly kind: Kind;
  readonly onClose: () => void;
}

export function NewPane({ protocol, kind, onClose }: Props & { protocol: string }): ReactNode {
  const draft = useDraft(newDraftName(protocol), toYaml(kind.sample()));
  return (
    <Pane label="Mock" title={`New ${kind.title}`} onClose={onClose}>
      <p className="hint">YAML or JSON, with the keys that it has in the config file.</p>
      <DefinitionForm
        isNew
        label={kind.title}
        draft={draft}
        save={kind.create}
        then={({ id }) => amend({ new: '', protocol, id })}
      />
    </Pane>
  );
}

function Editing({ id, kind, saved, onClose }: Props & { id: string; saved: object }): ReactNode {
  const draft = useDraft(`${kind.title} ${id}`, toYaml(saved));
  const remove = useWrite((client) => kind.remove(client, id), {
    done: 'Deleted.',
    then() {
      draft.drop();
      onClose();
    },
  });
  return (
    <DefinitionForm label={kind.title} draft={draft} save={(client, text) => kind.replace(client, id, text)}>
      <Confirm label="Delete" question={`Delete the ${kind.title} ${id}?`} onConfirm={remove.mutate} />
    </DefinitionForm>
  );
}

/** What came through the admin API is this workspace's own, the default workspace's, or a proxy rule. */
function Definition({ mock, ...props }: Props & { mock: MockedRoute }): ReactNode {
  const { id = '', protocol } = mock;
  const { workspace } = usePlace();
  const stored = useRead(['definition', protocol, id], (client) => props.kind.get(client, id));
  if (codeOf(stored.error) !== 'not_found')
    return <Loaded from={stored}>{(saved) => <Editing {...props} id={id} saved={saved} />}</Loaded>;
  return workspace === DEFAULT_WORKSPACE || /^proxy/i.test(mock.summary ?? '') ? (
    <a href={hrefOf('behaviour')}>Change the proxy rules</a>
  ) : (
    <a href={hrefOf('mocks', { ...paramsOf(mock), workspace: DEFAULT_WORKSPACE })}>
      Edit it in the default workspace, which holds it
    </a>
  );
}

export function MockPane({ mock, kind, onClose }: Props & { mock: MockedRoute }): ReactNode {
  const { protocol, method, path, source, id, spec, summary, base_paths: basePaths = [] } = mock;
  const { workspace } = usePlace();
  const { data: status } = useStatus();
  function override(): void {
    keepDraft(workspace, newDraftName(protocol), toYaml(kind.sample(mock)));
    amend({ ...NO_MOCK, new: protocol });
  }
  const title = (
    <>
      <Method of={protocol === 'ws' ? { protocol, method: '' } : mock} /> <code>{path}</code>
    </>
  );
  return (
    <Pane
      label="Mock"
      title={title}
      actions={source !== 'api' && <button onClick={override}>Override</button>}
      onClose={onClose}
    >
      {source === 'api' ? (
        <Definition mock={mock} kind={kind} onClose={onClose} />
      ) : (
        <Facts
          facts={[
            ['From', spec ?? SOURCES[source]],
            ['Id', id],
            ['Summary', summary],
            ['Also under', basePaths.filter(Boolean).join(', ') || undefined],
          ]}
        />
      )}
      {protocol === 'ws' ? (
        <section>
          <h3>Try it</h3>
          <p>
            Connect a client to <code>{mockUrl(status, 'ws', workspace) + path}</code>, and{' '}
            <a href={hrefOf('mocks', { tab: 'connections' })}>send to its connection</a>.
          </p>
        </section>
      ) : (
        <TrialForm
          key={`${method} ${path}`}
          protocol={protocol === 'grpc' ? 'grpc' : 'http'}
          method={method === 'ANY' ? 'GET' : method}
          path={path.replace(/\{[^{}]*\}|\*+/g, '1')}
        />
      )}
    </Pane>
  );
}
