import type { MockForgeClient, Protos, Spec } from '@mockforge/client';
import type { ReactNode } from 'react';
import { useRead, useWrite } from '../api/queries.js';
import { Confirm } from '../parts/dialog.js';
import { bytesOf, checkUploadSize, download, nameFrom, readText } from '../parts/files.js';
import { FileButton } from '../parts/form.js';
import { count, counted } from '../parts/format.js';
import { Card, Sheet, Table } from '../parts/frames.js';
import { Failure, Loaded, Warnings } from '../parts/states.js';
import { Folded } from '../parts/value.js';
import { hrefOf, usePlace } from '../shell/place.js';

type Files = [File, ...File[]];

/** Only a workspace's own upload can be deleted from it. */
function Owner({ of, onDelete }: { of: Spec | Protos; onDelete: (name: string) => void }): ReactNode {
  const { workspace } = usePlace();
  if (of.workspace !== workspace)
    return <span className="hint">{of.workspace ? `From ${of.workspace}` : 'From the config'}</span>;
  return (
    <Confirm
      label="Delete"
      subject={of.name}
      question={`Delete ${of.name}, and its mocks?`}
      onConfirm={() => onDelete(of.name)}
    />
  );
}

function Specs(): ReactNode {
  const specs = useRead(['specs'], (client) => client.listSpecs());
  const upload = useWrite(async (client, [file]: Files) => client.putSpec(nameFrom(file.name), await bytesOf(file)), {
    done: ({ name, operations }) => `${name} is served, with ${counted(operations, 'operation')}.`,
    showsError: true,
  });
  const remove = useWrite((client, name: string) => client.deleteSpec(name), { done: 'Deleted.' });
  const save = useWrite(async (client, name: string) => {
    const text = await client.getSpec(name);
    download(`${name}.${/^\s*\{/.test(text) ? 'json' : 'yaml'}`, text);
  });
  return (
    <Card
      title="OpenAPI documents"
      aside={<FileButton label="Upload a document" accept=".json,.yaml,.yml" onFiles={upload.mutate} />}
    >
      <p className="hint">
        OpenAPI 2.0, 3.0 or 3.1, in JSON or YAML. It takes its file's name, and replaces an upload of that name.
      </p>
      <Failure error={upload.error} />
      <Warnings of={upload.data?.warnings} />
      <Loaded from={specs}>
        {({ data }) => (
          <Table
            label="Documents"
            columns={['Name', 'Title', 'Operations', '']}
            empty="No document yet. Upload one to mock all of its operations."
          >
            {data.map((spec, at) => (
              <tr key={at}>
                <td>
                  <a href={hrefOf('mocks', { q: spec.name })}>{spec.name}</a>
                </td>
                <td>{spec.title}</td>
                <td>{count(spec.operations)}</td>
                <td className="buttons">
                  <Owner of={spec} onDelete={remove.mutate} />
                  <button aria-label={`Download ${spec.name}`} onClick={() => save.mutate(spec.name)}>
                    Download
                  </button>
                </td>
              </tr>
            ))}
          </Table>
        )}
      </Loaded>
    </Card>
  );
}

/** A folder is an import root. A single file that is no proto is taken for a descriptor set. */
async function uploadProtos({ grpc }: MockForgeClient, files: Files): Promise<Protos> {
  const [first] = files;
  const [folder] = first.webkitRelativePath.split('/');
  const sources = files.filter(({ name }) => name.endsWith('.proto'));
  if (sources.length === 0 && !folder) return grpc.putProtos(nameFrom(first.name), await bytesOf(first));
  if (sources.length === 0) throw new Error(`The folder ${folder} has no .proto file. Choose the root of the imports.`);
  checkUploadSize(sources);
  const texts = await Promise.all(
    sources.map(
      async (file) => [file.webkitRelativePath.replace(/^[^/]*\//, '') || file.name, await readText(file)] as const,
    ),
  );
  return grpc.putProtos(nameFrom(folder || first.name), Object.fromEntries(texts));
}

function ProtoSets(): ReactNode {
  const sets = useRead(['protos'], ({ grpc }) => grpc.listProtos());
  const upload = useWrite(uploadProtos, {
    done: ({ name, services }) => `${name} is served, with ${counted(services.length, 'service')}.`,
    showsError: true,
  });
  const remove = useWrite(({ grpc }, name: string) => grpc.deleteProtos(name), { done: 'Deleted.' });
  const buttons = (
    <div className="actions">
      <FileButton label="Upload protos" multiple onFiles={upload.mutate} />
      <FileButton label="Upload a folder" folder onFiles={upload.mutate} />
    </div>
  );
  return (
    <Card title="Protos" aside={buttons}>
      <p className="hint">Proto files, the folder that their imports start from, or a descriptor set.</p>
      <Failure error={upload.error} />
      <Warnings of={upload.data?.warnings} />
      <Loaded from={sets}>
        {({ data }) => (
          <Table
            label="Protos"
            columns={['Name', 'Services', 'Files', '']}
            empty="No protos yet. Upload some to mock their services."
          >
            {data.map((set, at) => (
              <tr key={at}>
                <td>{set.name}</td>
                <td>
                  <Folded text={set.services.join(', ')} />
                </td>
                <td>{count(set.files.length)}</td>
                <td className="buttons">
                  <Owner of={set} onDelete={remove.mutate} />
                </td>
              </tr>
            ))}
          </Table>
        )}
      </Loaded>
    </Card>
  );
}

export function Documents(): ReactNode {
  return (
    <Sheet>
      <Specs />
      <ProtoSets />
    </Sheet>
  );
}
