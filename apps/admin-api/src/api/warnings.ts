import { describeFault, type Fault, toHeaderValue } from '@mockforge/core';
import type { FastifyReply } from 'fastify';

const MAX_WARNING_HEADERS = 5;

/** Warnings travel beside a definition, so that the answer can be sent back as it is. */
export function addWarnings(reply: FastifyReply, warnings: readonly Fault[]): void {
  const texts = warnings
    .slice(0, MAX_WARNING_HEADERS)
    .map((warning) => toHeaderValue(describeFault(warning).slice(0, 400)));
  if (texts.length > 0) reply.header('X-Mockforge-Warning', texts);
}
