import {
  Body,
  type HeaderList,
  isStreamBody,
  type JournalEntry,
  MockRequest,
  toJournalEntry,
  type Traffic,
} from '@mockforge/core';
import { Pack } from './pack.js';
import type { Slabs } from './slabs.js';

/** About what an entry takes besides its texts, whether as objects or as JSON. */
const ENTRY_OVERHEAD_BYTES = 320;
const HEADER_OVERHEAD_BYTES = 4;
/** A larger entry is not worth copying, and may share its body with the mock that gave it. */
const MAX_PACKED_BYTES = 4096;

function bytesOf(texts: HeaderList): number {
  let bytes = 0;
  for (const text of texts) bytes += text.length + HEADER_OVERHEAD_BYTES;
  return bytes;
}

/** A body remembers its text and its parsed value, which take several times its bytes. */
function withoutParsedBody(traffic: Traffic): Traffic {
  const { protocol, workspace, method, path, search, headers, body } = traffic.request;
  if (body.bytes.length === 0 || !body.isParsed) return traffic;
  const unparsed = new Body(body.bytes, body.contentType);
  return { ...traffic, request: new MockRequest(protocol, workspace, method, path, search, headers, unparsed) };
}

/** Observed traffic. Most is never read, so it becomes a journal entry only when that is asked for. */
export class KeptTraffic {
  /** An estimate. */
  readonly bytes: number;
  #content: Traffic | Pack | JournalEntry;
  #placeInPack = -1;

  constructor(
    traffic: Traffic,
    private readonly idPrefix: string,
    readonly sequence: number,
    private readonly maxBodyBytes: number,
  ) {
    const { request, response, reason, warnings } = traffic;
    const streamed = isStreamBody(response.body);
    const requestBytes = request.body.bytes.length;
    const responseBytes = streamed ? 0 : (response.body?.length ?? 0);
    // Holding the traffic would hold the stream, or the whole of a long body.
    const heavy = streamed || requestBytes > maxBodyBytes || responseBytes > maxBodyBytes;
    this.#content = heavy ? this.#format(traffic) : withoutParsedBody(traffic);
    this.bytes =
      ENTRY_OVERHEAD_BYTES +
      (request.path.length + request.search.length + reason.length + (warnings ? bytesOf(warnings) : 0)) +
      (bytesOf(request.headers) + Math.min(requestBytes, maxBodyBytes)) +
      (bytesOf(response.headers) + Math.min(responseBytes, maxBodyBytes));
  }

  /** Moves those of one workspace that are small and unread into a pack. */
  static pack(workspace: string, all: readonly KeptTraffic[], slabs: Slabs): void {
    const members = all.filter((kept) => kept.bytes <= MAX_PACKED_BYTES && 'startedAtMs' in kept.#content);
    if (members.length < all.length / 2) return;
    const pack = new Pack(
      workspace,
      members.map((kept) => kept.#content as Traffic),
      slabs,
    );
    members.forEach((kept, at) => {
      kept.#content = pack;
      kept.#placeInPack = at;
    });
  }

  get entry(): JournalEntry {
    const content = this.#content;
    if ('id' in content) return content;
    return (this.#content = this.#format(content instanceof Pack ? content.at(this.#placeInPack) : content));
  }

  /** It will not be read. */
  discard(): void {
    // The place is at hand, where the content has long left the processor's cache.
    if (this.#placeInPack >= 0 && this.#content instanceof Pack) this.#content.release();
  }

  #format(traffic: Traffic): JournalEntry {
    return toJournalEntry(traffic, `${this.idPrefix}-${this.sequence}`, this.maxBodyBytes);
  }
}
