import { statSync } from 'node:fs';
import path from 'node:path';
import { MockForgeClient } from '@mockforge/client';
import { type Config, displayPath, InputError, RECORDINGS_FILE, type RouteFormat } from '@mockforge/core';
import {
  Archive,
  type Conversion,
  convert,
  listingOf,
  type RecordingListing,
  type RecordingSelection,
} from '@mockforge/recorder';
import { DataDirectory, SqliteRecordingStore } from '@mockforge/storage';
import { explainAdminFault } from './admin-url.js';

/** The most that a workspace can keep. */
const ALL = 1_000_000;

export interface SourceOptions {
  readonly input?: string;
  readonly adminUrl?: string;
  readonly workspace: string;
}

/** One workspace's recordings, in a file or behind an admin API. */
export interface RecordingSource {
  /** Completes "recordings in ...". */
  readonly place: string;
  /** In recorded order. */
  list(selection: RecordingSelection): Promise<RecordingListing[]>;
  convertOne(id: string, format: RouteFormat): Promise<Conversion>;
  convertAll(selection: RecordingSelection, format: RouteFormat): Promise<Conversion>;
}

function remoteSource(adminUrl: string, workspace: string, token: string | undefined): RecordingSource {
  const { recorder } = new MockForgeClient({ adminUrl, workspace, token });
  return {
    place: adminUrl,
    list: (selection) =>
      recorder.listRecordings({ ...selection, order: 'asc', limit: ALL }).then(({ data }) => data, explainAdminFault),
    convertOne: (id, format) => recorder.convertRecording(id, { format }).catch(explainAdminFault),
    convertAll: (selection, format) => recorder.convertRecordings({ ...selection, format }).catch(explainAdminFault),
  };
}

function kindOf(location: string): 'file' | 'directory' | undefined {
  try {
    return statSync(location).isDirectory() ? 'directory' : 'file';
  } catch {
    return undefined;
  }
}

/** `--input` is a file, a data directory, or the name of a file in the data directory. */
function fileOf(input: string | undefined, dataDirectory: string): string {
  if (input === undefined) return path.join(dataDirectory, RECORDINGS_FILE);
  const candidates = [
    kindOf(input) === 'directory' ? path.join(input, RECORDINGS_FILE) : input,
    path.join(dataDirectory, input),
  ];
  const file = candidates.find((each) => kindOf(each) === 'file');
  if (file !== undefined) return file;
  throw new InputError({
    place: '--input',
    message: `There is no file ${candidates[0] ?? input}, here or in ${displayPath(dataDirectory)}.`,
    fix: `\`mockforge serve --record\` writes ${RECORDINGS_FILE} in its data directory.`,
  });
}

/** It only reads, with a connection for each call, so there is nothing to close. */
function localSource(file: string, workspace: string): RecordingSource {
  const archive = new Archive(new SqliteRecordingStore(new DataDirectory(path.dirname(file)), path.basename(file)));
  return {
    place: displayPath(file),
    list: async (selection) => (await archive.list(workspace, selection)).map(listingOf),
    convertOne: async (id, format) => convert([await archive.get(workspace, id)], format),
    convertAll: async (selection, format) => convert(await archive.read(workspace, selection), format),
  };
}

export function recordingSourceOf({ input, adminUrl, workspace }: SourceOptions, config: Config): RecordingSource {
  return adminUrl === undefined
    ? localSource(fileOf(input, config.data_dir), workspace)
    : remoteSource(adminUrl, workspace, config.admin.token);
}
