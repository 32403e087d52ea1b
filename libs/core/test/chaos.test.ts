import { compileChaos, SeededRandom } from '@mockforge/core';
import { expect, it } from 'vitest';

function sample(definition) {
  const chaos = compileChaos({ latency: {}, failures: {}, ...definition });
  return Array.from({ length: 20_000 }, (_, turn) => chaos(new SeededRandom(1, 'chaos', turn)));
}

const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const deviation = (values) => Math.sqrt(mean(values.map((value) => value ** 2)) - mean(values) ** 2);

it.each([
  [{ delay_ms: 300 }, 300, 0],
  [{ delay_ms: 300, jitter_percent: 10 }, 300, 30 / Math.sqrt(3)],
  [{ min_ms: 100, max_ms: 500 }, 300, 200 / Math.sqrt(3)],
  [{ enabled: true }, 300, 200 / Math.sqrt(3)],
  [{ mean_ms: 500, std_dev_ms: 100 }, 500, 100],
  [{ distribution: 'exponential', mean_ms: 200 }, 200, 200],
  [{ delay_ms: 100, probability: 0.8 }, 80, 40],
])('%j has the mean %d and its spread', (latency, meanMs, deviationMs) => {
  const delays = sample({ latency }).map(({ delayMs }) => delayMs);
  expect(Math.abs(mean(delays) - meanMs)).toBeLessThanOrEqual(meanMs * 0.02);
  expect(Math.abs(deviation(delays) - deviationMs)).toBeLessThanOrEqual(deviationMs * 0.03);
});

it('keeps delays within their bounds, jitter included', () => {
  const delays = sample({
    latency: { mean_ms: 250, std_dev_ms: 200, min_ms: 100, max_ms: 500, jitter_percent: 50 },
  }).map(({ delayMs }) => delayMs);
  expect([Math.min(...delays), Math.max(...delays)]).toEqual([100, 500]);
});

it('fails the given share of requests', () => {
  expect(mean(sample({ failures: { rate: 0.25 } }).map(({ failure }) => Number(failure?.status === 500)))).toBeCloseTo(
    0.25,
    1,
  );
});

it.each([
  { distribution: 'fixed' },
  { distribution: 'uniform', mean_ms: 1 },
  { distribution: 'exponential', mean_ms: 1, std_dev_ms: 1 },
  { delay_ms: 1, mean_ms: 2 },
])('refuses %j, in which a key would be missed or ignored', (latency) => {
  expect(() => compileChaos({ latency, failures: {} })).toThrow(/^The \w+ latency/);
});
