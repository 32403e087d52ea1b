import { Refusal } from '@mockforge/core';
import type { ResponseModel } from '../model/operation.js';
import { NO_PREFERENCE, type Preference } from './preference.js';

export interface Choice {
  readonly status: number;
  readonly response: ResponseModel;
}

const EMPTY: ResponseModel = { code: 'DEFAULT', headers: [], contents: [] };

/** An interim status cannot end an exchange, so its response is served as 200, as `default` is. */
function statusOf({ code }: ResponseModel): number {
  const status = Number(code.replace('XX', '00'));
  return status >= 200 ? status : 200;
}

/** Successes, redirects (beside which `default` is the error), `default`, the other codes, and interim ones last. */
const TIERS = [/^2/, /^30[12378]/, /^DEFAULT/, /^[3-5]/, /^1/];

function orderOf({ code }: ResponseModel): string {
  return `${TIERS.findIndex((tier) => tier.test(code))}${code}`;
}

const exampleNamesOf = ({ contents }: ResponseModel): string[] => [
  ...new Set(contents.flatMap(({ examples }) => examples.flatMap(({ name }) => name ?? []))),
];

function withCode(responses: readonly ResponseModel[], code: string): Choice {
  const wanted = /^[2-5]\d\d$/.test(code) ? [code, `${code.charAt(0)}XX`, 'DEFAULT'] : [];
  const [response] = wanted.flatMap((each) => responses.filter((candidate) => candidate.code === each));
  if (response) return { status: Number(code), response };
  const codes = responses.map((each) => each.code.replace('DEFAULT', 'default'));
  throw new Refusal(
    'unknown_response',
    `This operation cannot answer with the status ${code}; it declares ${codes.join(', ')}.`,
    { members: { codes } },
  );
}

/** @throws Refusal when the client prefers a response that the operation does not have. */
export function chooseResponse(declared: readonly ResponseModel[], { code, example }: Preference): Choice {
  const responses = declared.length > 0 ? declared.toSorted((a, b) => (orderOf(a) < orderOf(b) ? -1 : 1)) : [EMPTY];
  const choices =
    code === undefined
      ? responses.map((response) => ({ status: statusOf(response), response }))
      : [withCode(responses, code)];
  const choice = choices.find(({ response }) => example === undefined || exampleNamesOf(response).includes(example));
  if (choice) return choice;
  const examples = choices.flatMap(({ response }) => exampleNamesOf(response));
  const known = examples.length > 0 ? `its examples are ${examples.join(', ')}` : 'it has no named examples';
  throw new Refusal('unknown_response', `This operation has no example named ${JSON.stringify(example)}; ${known}.`, {
    members: { examples },
  });
}

export const usualResponseOf = (declared: readonly ResponseModel[]): ResponseModel =>
  chooseResponse(declared, NO_PREFERENCE).response;
