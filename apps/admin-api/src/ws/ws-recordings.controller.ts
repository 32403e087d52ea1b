import { Controller, Inject, Param, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Endpoint } from '../api/endpoint.js';
import { QueryAs, WorkspaceName } from '../api/inputs.js';
import { type Page, pageOf, PageQuery } from '../api/page.js';
import { WsRecordingsService } from './ws-recordings.service.js';
import { WsRecordingSummary } from './ws.dto.js';

const REPLAY_TYPE = 'application/x-ndjson';

@Controller()
export class WsRecordingsController {
  constructor(@Inject(WsRecordingsService) private readonly recordings: WsRecordingsService) {}

  @Endpoint('GET /api/ws/recordings', {
    summary: 'Recorded conversations, newest first',
    query: PageQuery,
    lists: WsRecordingSummary,
  })
  listWsRecordings(@WorkspaceName() workspace: string, @QueryAs(PageQuery) query: PageQuery): Page<WsRecordingSummary> {
    return pageOf(this.recordings.list(workspace), query, (summary) => summary);
  }

  @Endpoint('DELETE /api/ws/recordings', { summary: "Delete all of the workspace's recorded conversations" })
  deleteWsRecordings(@WorkspaceName() workspace: string): Promise<void> {
    return this.recordings.delete(workspace);
  }

  @Endpoint('GET /api/ws/recordings/{id}', {
    summary: 'A recorded conversation, as a replay file',
    gives: [REPLAY_TYPE],
  })
  getWsRecording(@WorkspaceName() workspace: string, @Param('id') id: string, @Res() reply: FastifyReply): void {
    const text = this.recordings.text(workspace, id);
    reply.type(REPLAY_TYPE).send(Buffer.from(text));
  }

  @Endpoint('DELETE /api/ws/recordings/{id}', { summary: 'Delete a recorded conversation' })
  deleteWsRecording(@WorkspaceName() workspace: string, @Param('id') id: string): Promise<void> {
    return this.recordings.delete(workspace, id);
  }
}
