import type { MockedRoute } from '@mockforge/client';
import { type ReactNode, useMemo } from 'react';
import { useRead } from '../api/queries.js';
import { Method, PROTOCOL_OPTIONS } from '../parts/badges.js';
import { Choice, Search } from '../parts/form.js';
import { count, counted } from '../parts/format.js';
import { Pane } from '../parts/frames.js';
import { type Column, LongList } from '../parts/long-list.js';
import { Empty, Loaded } from '../parts/states.js';
import { amend, hrefOf, usePlace } from '../shell/place.js';
import { KINDS } from './kinds.js';
import { NO_MOCK, paramsOf } from './links.js';
import { MockPane, NewPane, SOURCES } from './mock-pane.js';
import { TrialForm } from './trial-form.js';

const MAX_LISTED = 100_000;

/** Nothing in a mock is unique: a workspace's stub may have the id and the path of one that it hides. */
type Row = MockedRoute & { readonly key: string };

const COLUMNS: readonly Column<Row>[] = [
  {
    name: 'verb',
    title: 'Method',
    cell: (mock) => <Method of={mock.protocol === 'ws' ? { ...mock, method: '' } : mock} />,
  },
  { name: 'path', title: 'Path', cell: ({ path }) => path },
  { name: 'source', title: 'From', cell: ({ source, spec }) => spec ?? SOURCES[source] },
  { name: 'name', title: 'Id', cell: ({ id }) => id },
  { name: 'reason', title: 'Summary', cell: ({ summary }) => summary },
];

const select = (mock?: MockedRoute): void => amend({ ...NO_MOCK, ...(mock && paramsOf(mock)) });
const close = (): void => select();

function matching(rows: readonly Row[], q: string, only: string): Row[] {
  const words = q.toLowerCase().split(/\s+/);
  return rows.filter(({ protocol, method, path, id, spec, summary }) => {
    const line = [method, path, id, spec, summary].join(' ').toLowerCase();
    return (!only || protocol === only) && words.every((word) => line.includes(word));
  });
}

function NoMocks({ isFiltered }: { isFiltered: boolean }): ReactNode {
  return isFiltered ? (
    <Empty title="No mock matches">
      <a href={hrefOf('mocks')}>Remove the filters</a>
    </Empty>
  ) : (
    <Empty title="Nothing is mocked yet">
      <p>
        <a href={hrefOf('mocks', { new: 'http' })}>Write a stub</a>, or{' '}
        <a href={hrefOf('mocks', { tab: 'documents' })}>upload an OpenAPI document or protos</a>.
      </p>
    </Empty>
  );
}

function Side({ mock }: { mock: MockedRoute | undefined }): ReactNode {
  const { new: wanted = '', id, route } = usePlace().params;
  const kind = KINDS.get(mock?.protocol ?? wanted);
  if (mock && kind) return <MockPane key={JSON.stringify(paramsOf(mock))} mock={mock} kind={kind} onClose={close} />;
  if (kind) return <NewPane key={wanted} protocol={wanted} kind={kind} onClose={close} />;
  if (wanted === 'request')
    return (
      <Pane label="Request" title="Any request" onClose={close}>
        <TrialForm protocol="http" method="GET" path="/" />
      </Pane>
    );
  return (
    (id ?? route) !== undefined && (
      <Pane label="Mock" title={id ?? route} onClose={close}>
        <p>This workspace has no such mock. It may have been deleted, or a reset may have cleared it.</p>
      </Pane>
    )
  );
}

export function MockList(): ReactNode {
  const { q = '', only = '', protocol, id, route, spec } = usePlace().params;
  const routes = useRead(['routes'], (client) => client.listRoutes({ limit: MAX_LISTED }));
  const all = useMemo(() => routes.data?.data.map((mock, at) => ({ ...mock, key: String(at) })) ?? [], [routes.data]);
  const shown = useMemo(() => matching(all, q, only), [all, q, only]);
  const selected = all.find(
    (mock) =>
      mock.protocol === protocol &&
      mock.id === id &&
      (spec === undefined || mock.spec === spec) &&
      (route === undefined ? id !== undefined : `${mock.method} ${mock.path}` === route),
  );
  return (
    <>
      <div className="toolbar">
        <Search label="Filter mocks" value={q} onChange={(text) => amend({ q: text })} />
        <Choice
          bare
          label="Protocol"
          options={PROTOCOL_OPTIONS}
          value={only}
          onChange={(value) => amend({ only: value })}
        />
        <div className="actions">
          <button onClick={() => amend({ ...NO_MOCK, new: 'request' })}>Try a request</button>
          {[...KINDS].map(([name, { title }]) => (
            <button
              key={name}
              className={name === 'http' ? 'primary' : undefined}
              onClick={() => amend({ ...NO_MOCK, new: name })}
            >
              New {title}
            </button>
          ))}
        </div>
      </div>
      <Loaded from={routes}>
        {({ total }) => (
          <>
            <div className="split">
              {shown.length === 0 ? (
                <NoMocks isFiltered={total > 0} />
              ) : (
                <LongList
                  label="Mocks"
                  columns={COLUMNS}
                  items={shown}
                  keyOf={({ key }) => key}
                  selected={selected?.key}
                  onSelect={select}
                />
              )}
              <Side mock={selected} />
            </div>
            <footer className="status-line">
              {shown.length < total && `${count(shown.length)} of `}
              {counted(total, 'mock')}
            </footer>
          </>
        )}
      </Loaded>
    </>
  );
}
