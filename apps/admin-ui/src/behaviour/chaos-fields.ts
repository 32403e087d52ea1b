import type { Chaos, WorkspaceChaos } from '@mockforge/client';

type Latency = NonNullable<Chaos['latency']>;
type Distribution = NonNullable<Latency['distribution']>;

export const TITLES = {
  delay_ms: 'Delay (ms)',
  mean_ms: 'Mean (ms)',
  std_dev_ms: 'Deviation (ms)',
  min_ms: 'At least (ms)',
  max_ms: 'At most (ms)',
  jitter_percent: 'Jitter (%)',
} as const;
type Amount = keyof typeof TITLES;

const AMOUNTS: Readonly<Record<Distribution | '', readonly Amount[]>> = {
  '': [],
  fixed: ['delay_ms', 'jitter_percent'],
  uniform: ['min_ms', 'max_ms'],
  normal: ['mean_ms', 'std_dev_ms', 'max_ms'],
  exponential: ['mean_ms', 'max_ms'],
};

/** The form's texts. `delayed` and `failed` are percentages. */
export type ChaosFields = Record<Amount | 'delayed' | 'failed' | 'statuses' | 'message', string> & {
  distribution: Distribution | '';
};

const isOn = <T extends { enabled?: boolean }>(part: T | undefined): part is T =>
  part !== undefined && part.enabled !== false && Object.keys(part).length > 0;

const percentOf = (share: number): string => String(Number((share * 100).toPrecision(12)));
const shareOf = (percent: string): number => Number((Number(percent) / 100).toPrecision(12));

function distributionOf({ distribution, std_dev_ms, delay_ms, mean_ms }: Latency): Distribution {
  return (
    distribution ?? (std_dev_ms !== undefined ? 'normal' : (delay_ms ?? mean_ms) !== undefined ? 'fixed' : 'uniform')
  );
}

export function fieldsOf({ latency, failures }: Chaos): ChaosFields {
  const distribution = isOn(latency) ? distributionOf(latency) : '';
  const amounts = distribution === 'fixed' ? { ...latency, delay_ms: latency?.delay_ms ?? latency?.mean_ms } : latency;
  const texts = Object.keys(TITLES).map((key) => [key, String(amounts?.[key as Amount] ?? '')]);
  return {
    ...(Object.fromEntries(texts) as Record<Amount, string>),
    distribution,
    delayed: percentOf(latency?.probability ?? 1),
    failed: isOn(failures) ? percentOf(failures.rate ?? 0.1) : '0',
    statuses: failures?.status_codes?.join(', ') ?? '',
    message: failures?.message ?? '',
  };
}

/** The fields that the form shows: those of the distribution, and any other that the saved latency sets. */
export function amountsOf({ distribution }: ChaosFields, saved: Chaos): readonly Amount[] {
  const before = fieldsOf(saved);
  const bounds = (['min_ms', 'max_ms', 'jitter_percent'] as const).filter((key) => before[key] !== '');
  return [
    ...new Set([...AMOUNTS[distribution], ...(distribution && distribution === before.distribution ? bounds : [])]),
  ];
}

/** `saved` with the form's latency and failures. Its tags stay. @throws Error */
export function chaosOf(fields: ChaosFields, saved: WorkspaceChaos): WorkspaceChaos {
  const { distribution, delayed, failed, statuses, message } = fields;
  const amounts = amountsOf(fields, saved).flatMap((key) =>
    fields[key] === '' ? [] : [[key, Number(fields[key])] as const],
  );
  const codes = statuses.split(/[\s,]+/).filter(Boolean);
  const wrong = codes.find((code) => !/^[45]\d\d$/.test(code));
  if (wrong !== undefined) throw new Error(`${wrong} is not a status from 400 to 599. Write the statuses as 500, 503.`);
  return {
    tags: saved.tags,
    latency: distribution
      ? { distribution, ...Object.fromEntries(amounts), probability: shareOf(delayed || '100') }
      : undefined,
    failures:
      Number(failed) > 0
        ? {
            rate: shareOf(failed),
            status_codes: codes.length > 0 ? codes.map(Number) : undefined,
            message: message || undefined,
          }
        : undefined,
  };
}
