import type { Chain, ChainListing } from '@mockforge/client';
import type { ReactNode } from 'react';
import { useRead } from '../api/queries.js';
import { toYaml } from '../editor/yaml-text.js';
import { Badge } from '../parts/badges.js';
import { SideList } from '../parts/side-list.js';
import { Empty, Loaded } from '../parts/states.js';
import { hrefOf, usePlace } from '../shell/place.js';
import { ChainBench } from './chain-bench.js';
import { TONES } from './link-view.js';

/** It runs on any server, since the HTTP mock answers /health. */
const SAMPLE = `id: my-chain
config: { enabled: true }
links:
  - request:
      id: first
      method: GET
      url: /health
    expectedStatus: [200]
  - request:
      id: second
      method: GET
      url: "/health?before={{response('first', 'status')}}"
    dependsOn: [first]
`;

/** The server puts a link's rules before its request, which is the part to read first. */
const yamlOf = (chain: Chain): string =>
  toYaml({
    ...chain,
    links: chain.links.map(({ request: { id, method, url, ...more }, ...rules }) => ({
      request: { id, method, url, ...more },
      ...rules,
    })),
  });

function Saved({ listing }: { listing: ChainListing }): ReactNode {
  const text = useRead(['chain', listing.id], async ({ chains }) => yamlOf(await chains.get(listing.id)));
  return <Loaded from={text}>{(saved) => <ChainBench listing={listing} saved={saved} />}</Loaded>;
}

function Chains({ all }: { all: readonly ChainListing[] }): ReactNode {
  const { id = all[0]?.id, new: isNew } = usePlace().params;
  const listing = isNew ? undefined : all.find((each) => each.id === id);
  const create = (
    <a className="button" href={hrefOf('chains', { new: 'chain' })}>
      New chain
    </a>
  );
  if (id === undefined && !isNew)
    return (
      <Empty title="No chain yet">
        <p>A chain is a list of requests in which later ones use the responses of earlier ones.</p>
        {create}
      </Empty>
    );
  const items = all.map(({ id: name, last_run: last }) => ({
    name,
    href: hrefOf('chains', { id: name }),
    note: last && <Badge tone={TONES[last.status]}>{last.status === 'failed' ? 'failed' : 'ok'}</Badge>,
  }));
  return (
    <SideList label="Chains" items={items} selected={listing?.id} action={create}>
      {listing ? (
        <Saved key={listing.id} listing={listing} />
      ) : isNew ? (
        <ChainBench saved={SAMPLE} />
      ) : (
        <Empty title={`There is no chain “${id ?? ''}”`}>
          <p>It may have been deleted, or belong to another workspace.</p>
        </Empty>
      )}
    </SideList>
  );
}

export default function ChainsPage(): ReactNode {
  const chains = useRead(['chains'], (client) => client.chains.list());
  return <Loaded from={chains}>{({ data }) => <Chains all={data} />}</Loaded>;
}
