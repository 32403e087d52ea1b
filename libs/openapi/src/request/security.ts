import { isObject, type JsonObject, member, type MockRequest, Refusal, writtenText } from '@mockforge/core';
import type { ApiDocument } from '../load/api-document.js';
import type { NamedField } from './parameters.js';

interface Credential {
  /** Completes "Send ...". */
  readonly description: string;
  readonly challenge?: string;
  isIn(request: MockRequest): boolean;
}

function authorization(scheme: string): Credential {
  const name = scheme.replace(/[^\w-]/g, '').replace(/^./, (first) => first.toUpperCase());
  const isIn = (request: MockRequest): boolean => {
    const [sent = '', token = ''] = (request.header('authorization') ?? '').split(/ +/);
    if (sent.toLowerCase() !== name.toLowerCase() || token === '') return false;
    return name !== 'Basic' || Buffer.from(token, 'base64').includes(':');
  };
  return { description: `the header Authorization: ${name} ...`, challenge: `${name} realm="MockForge"`, isIn };
}

/** Undefined for a scheme that does not show in a request, such as `mutualTLS`. */
function credentialOf(scheme: JsonObject): Credential | undefined {
  if (scheme.type === 'oauth2' || scheme.type === 'openIdConnect') return authorization('bearer');
  if (scheme.type === 'basic' || scheme.type === 'http')
    return authorization(writtenText(scheme, 'scheme')?.toLowerCase() ?? 'basic');
  const name = writtenText(scheme, 'name');
  if (scheme.type !== 'apiKey' || name === undefined) return undefined;
  if (scheme.in === 'query')
    return { description: `the query parameter ${name}`, isIn: (request) => request.query(name).some(Boolean) };
  if (scheme.in === 'cookie')
    return { description: `the cookie ${name}`, isIn: (request) => Boolean(request.rawCookies.get(name)?.[0]) };
  return { description: `the header ${name}`, isIn: (request) => Boolean(request.header(name.toLowerCase())) };
}

function schemesOf(document: ApiDocument): JsonObject | undefined {
  const { root } = document;
  return document.object(document.object(root.components)?.securitySchemes ?? root.securityDefinitions);
}

/** Where the document's API keys travel. */
export function apiKeyFieldsOf(document: ApiDocument): NamedField[] {
  return document.entries(schemesOf(document)).flatMap(([, scheme]) => {
    const [name, location] = [writtenText(scheme, 'name'), writtenText(scheme, 'in')];
    return name === undefined || location === undefined ? [] : { name, in: location };
  });
}

/** Demands that one of the operation's sets of credentials is present. Their values are never judged. */
export function compileSecurityCheck(operation: JsonObject, document: ApiDocument): (request: MockRequest) => void {
  const { root } = document;
  const declared = operation.security ?? root.security;
  const schemes = schemesOf(document);
  const alternatives = (Array.isArray(declared) ? declared.filter(isObject) : []).map((requirement) =>
    Object.keys(requirement).flatMap((name) => {
      const scheme = document.object(member(schemes, name));
      if (!scheme)
        document.warn(requirement, name, `The security scheme "${name}" is not declared, so it is not demanded.`);
      return (scheme && credentialOf(scheme)) ?? [];
    }),
  );
  const wanted = new Set(alternatives.map((all) => all.map(({ description }) => description).join(' and ')));
  const challenges = new Set(alternatives.flat().flatMap(({ challenge }) => challenge ?? []));
  return (request) => {
    if (alternatives.length === 0 || alternatives.some((all) => all.every((credential) => credential.isIn(request))))
      return;
    const headers = [...challenges].flatMap((challenge) => ['WWW-Authenticate', challenge]);
    throw new Refusal('unauthorized', `This operation needs credentials. Send ${[...wanted].join(', or ')}.`, {
      headers,
    });
  };
}
