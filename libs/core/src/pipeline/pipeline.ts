import type { LiveState } from '../ports/index.js';
import type { MockSettings } from '../workspaces/index.js';
import type { Handler, Stage } from './stage.js';
import { chaosStage } from './stages/chaos.js';
import { corsStage } from './stages/cors.js';
import { healthStage } from './stages/health.js';
import { explainMiss } from './stages/miss.js';
import { openApiStage } from './stages/openapi.js';
import { stubStage } from './stages/stub.js';

/** The path of a request, first stage first. A stage that is switched off is not in the list. */
export function buildPipeline(settings: MockSettings, liveState: LiveState): Handler {
  const stages: (Stage | false)[] = [
    settings.cors.enabled && corsStage(settings.cors),
    healthStage,
    chaosStage(liveState),
    stubStage(liveState),
    openApiStage,
  ];
  return stages.reduceRight<Handler>((next, stage) => (stage ? stage(next) : next), explainMiss);
}
