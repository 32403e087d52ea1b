import { X509Certificate } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { checkServerIdentity, createSecureContext, rootCertificates } from 'node:tls';
import { type ChannelCredentials, credentials } from '@grpc/grpc-js';

export interface GrpcTarget {
  readonly url: URL;
  /** This process listens there, so the certificate is its own, and may be self-signed or for another name. */
  readonly isOwn: boolean;
  /** The PEM of `tls.cert`, which a replica may present as well. */
  readonly certificate: Buffer | undefined;
}

/** A list of CAs takes the place of Node.js's own, and version 20 cannot say what those are. */
function usualAuthorities(): (string | Buffer)[] {
  const extra = process.env.NODE_EXTRA_CA_CERTS;
  return [...rootCertificates, ...(extra && existsSync(extra) ? [readFileSync(extra)] : [])];
}

/** Accepts what a trusted issuer has signed for that host, and the deployment's own certificate under any name. */
export function credentialsFor({ url, isOwn, certificate }: GrpcTarget): ChannelCredentials {
  if (!/^(https|grpcs):$/.test(url.protocol)) return credentials.createInsecure();
  if (isOwn || !certificate) return credentials.createSsl(null, null, null, { rejectUnauthorized: !isOwn });
  const own = new X509Certificate(certificate);
  const context = createSecureContext({ ca: [own.toString(), ...usualAuthorities()], allowPartialTrustChain: true });
  return credentials.createFromSecureContext(context, {
    checkServerIdentity: (host, presented) =>
      presented.raw.equals(own.raw) ? undefined : checkServerIdentity(host, presented),
  });
}
