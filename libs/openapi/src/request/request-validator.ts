import { type Exchange, Refusal } from '@mockforge/core';
import type { OperationDetails, OperationEntry } from '../model/operation.js';
import type { Toolkit } from '../toolkit.js';
import { compileBodyCheck } from './body.js';
import { compileParameterCheck } from './parameters.js';
import type { RequestCheck, RequestFault } from './request-fault.js';
import { apiKeyFieldsOf } from './security.js';

const FAULTS_IN_DETAIL = 3;

function describe(fault: RequestFault): string {
  if (fault.in !== 'body') return `the ${fault.in} parameter ${fault.path} ${fault.message}`;
  return `the body${fault.path === '' ? '' : ` at ${fault.path}`} ${fault.message}`;
}

/** Checks a request against one operation's parameters and body. */
export class RequestValidator {
  readonly #checks: RequestCheck[];
  readonly #status: number;

  constructor({ method, path }: OperationEntry, { parameters, body }: OperationDetails, toolkit: Toolkit) {
    const template = path.replace(/[?#].*/s, '');
    const usable = parameters.filter(
      ({ name, in: location }) =>
        location !== 'path' || template.includes(`{${name}}`) || template.endsWith(`/{${name}+}`),
    );
    const fields = [...parameters, ...apiKeyFieldsOf(toolkit.document)];
    this.#checks = usable.map((parameter) => compileParameterCheck(parameter, fields, toolkit));
    if (body) this.#checks.push(compileBodyCheck(body, method, toolkit));
    this.#status = toolkit.settings.validationStatus;
  }

  /** What the request would be refused with, if anything. */
  judge(exchange: Exchange): Refusal | undefined {
    const errors: RequestFault[] = [];
    try {
      for (const check of this.#checks) check(exchange, errors);
    } catch (error) {
      if (error instanceof Refusal) return error;
      throw error;
    }
    if (errors.length === 0) return undefined;
    const more = errors.length > FAULTS_IN_DETAIL ? `, and ${errors.length - FAULTS_IN_DETAIL} more` : '';
    const detail = `${errors.slice(0, FAULTS_IN_DETAIL).map(describe).join('; ')}${more}.`;
    return new Refusal('validation_failed', `T${detail.slice(1)}`, { status: this.#status, members: { errors } });
  }
}
