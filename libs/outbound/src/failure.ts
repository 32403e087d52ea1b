import { codeOf, messageOf } from '@mockforge/core';

/** `undici` 7 ends the connection at a `100 Continue`, before any handler sees it. No other request fails with these words. */
export function isOfUnaskedContinue(error: unknown): boolean {
  return codeOf(error) === 'UND_ERR_SOCKET' && messageOf(error) === 'bad response';
}

/** Completes "The call failed: ...", and ends with what to do: `usualFix`, unless the cause tells better. */
export function explainFailure(error: unknown, usualFix: string): string {
  if (isOfUnaskedContinue(error))
    return 'it sent 100 Continue unasked, which MockForge cannot read. Have it send that only after Expect: 100-continue.';
  const code = codeOf(error);
  // The error for a name whose addresses all fail has no message.
  const cause = messageOf(error) || (code ?? 'no cause given');
  if (code === 'ERR_TLS_CERT_ALTNAME_INVALID') return `${cause}. Call it by a name that its certificate has.`;
  return /SELF_SIGNED|UNABLE_TO_(VERIFY|GET_ISSUER)/.test(code ?? '')
    ? `${cause}. To trust its certificate, name the issuer's PEM file in NODE_EXTRA_CA_CERTS.`
    : `${cause}. ${usualFix}`;
}
