import { listingOf } from '@mockforge/recorder';
import { Controller, Inject, Param } from '@nestjs/common';
import { Endpoint } from '../api/endpoint.js';
import { BodyAs, QueryAs, WorkspaceName } from '../api/inputs.js';
import { type Page, pageOf } from '../api/page.js';
import {
  ConversionView,
  ConvertAll,
  ConvertOne,
  RecordingEntry,
  RecordingsQuery,
  RecordingView,
} from './recorder.dto.js';
import { RecorderService } from './recorder.service.js';

@Controller()
export class RecorderController {
  constructor(@Inject(RecorderService) private readonly recorder: RecorderService) {}

  @Endpoint('GET /api/recorder/recordings', {
    summary: "The workspace's HTTP recordings",
    query: RecordingsQuery,
    lists: RecordingEntry,
  })
  async listRecordings(
    @WorkspaceName() workspace: string,
    @QueryAs(RecordingsQuery) query: RecordingsQuery,
  ): Promise<Page<RecordingEntry>> {
    return pageOf(await this.recorder.list(workspace, query), query, listingOf);
  }

  @Endpoint('DELETE /api/recorder/recordings', { summary: "Delete all of the workspace's HTTP recordings" })
  deleteRecordings(@WorkspaceName() workspace: string): Promise<void> {
    return this.recorder.delete(workspace);
  }

  @Endpoint('GET /api/recorder/recordings/{id}', {
    summary: 'One recording, with its headers and bodies',
    gives: RecordingView,
  })
  getRecording(@WorkspaceName() workspace: string, @Param('id') id: string): Promise<RecordingView> {
    return this.recorder.get(workspace, id);
  }

  @Endpoint('DELETE /api/recorder/recordings/{id}', { summary: 'Delete a recording' })
  deleteRecording(@WorkspaceName() workspace: string, @Param('id') id: string): Promise<void> {
    return this.recorder.delete(workspace, id);
  }

  @Endpoint('POST /api/recorder/convert', {
    summary: "The workspace's recordings as routes",
    body: ConvertAll,
    gives: ConversionView,
  })
  convertRecordings(
    @WorkspaceName() workspace: string,
    @BodyAs(ConvertAll) options: ConvertAll,
  ): Promise<ConversionView> {
    return this.recorder.convertAll(workspace, options);
  }

  @Endpoint('POST /api/recorder/convert/{id}', {
    summary: 'One recording as a route',
    body: ConvertOne,
    gives: ConversionView,
  })
  convertRecording(
    @WorkspaceName() workspace: string,
    @Param('id') id: string,
    @BodyAs(ConvertOne) options: ConvertOne,
  ): Promise<ConversionView> {
    return this.recorder.convertOne(workspace, id, options);
  }
}
