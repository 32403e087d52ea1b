import { createPrivateKey, KeyObject, randomBytes, webcrypto, X509Certificate } from 'node:crypto';
import { isIP } from 'node:net';
import { createSecureContext, type SecureContext } from 'node:tls';
import { InputError, messageOf } from '@mockforge/core';
import * as x509 from '@peculiar/x509';

const ALGORITHM = { name: 'ECDSA', namedCurve: 'P-256', hash: 'SHA-256' };
const DAY_MS = 24 * 3_600_000;
const AUTHORITY_DAYS = 3650;
/** Apple's systems refuse a server's certificate that lasts much longer, even from an authority of the user's. */
const HOST_DAYS = 365;
/** Clients choose the hosts, so the cache starts afresh at this size. */
const MAX_HOSTS = 1000;

const newKeys = (): Promise<webcrypto.CryptoKeyPair> =>
  webcrypto.subtle.generateKey(ALGORITHM, true, ['sign', 'verify']);
const pemOf = (key: webcrypto.CryptoKey): string =>
  KeyObject.from(key).export({ type: 'pkcs8', format: 'pem' }).toString();

/** From yesterday on, for a client whose clock is behind. */
function terms(days: number): { serialNumber: string; notBefore: Date; notAfter: Date } {
  const nowMs = Date.now();
  return {
    serialNumber: `01${randomBytes(15).toString('hex')}`,
    notBefore: new Date(nowMs - DAY_MS),
    notAfter: new Date(nowMs + days * DAY_MS),
  };
}

/** A certificate authority that signs a certificate for each host that a client asks for. */
export class Authority {
  readonly #contexts = new Map<string, Promise<SecureContext>>();

  private constructor(
    private readonly certificate: x509.X509Certificate,
    private readonly signingKey: webcrypto.CryptoKey,
    private readonly hostKeys: webcrypto.CryptoKeyPair,
  ) {}

  /** A new private key and its certificate, as PEM. */
  static async generate(): Promise<string> {
    const keys = await newKeys();
    const certificate = await x509.X509CertificateGenerator.createSelfSigned({
      ...terms(AUTHORITY_DAYS),
      name: `CN=MockForge proxy ${randomBytes(4).toString('hex')}`,
      keys,
      signingAlgorithm: ALGORITHM,
      extensions: [
        new x509.BasicConstraintsExtension(true, 0, true),
        new x509.KeyUsagesExtension(x509.KeyUsageFlags.keyCertSign | x509.KeyUsageFlags.cRLSign, true),
        await x509.SubjectKeyIdentifierExtension.create(keys.publicKey),
      ],
    });
    return `${pemOf(keys.privateKey)}${certificate.toString('pem')}\n`;
  }

  /** Reads what `generate` gave, which is kept at `place`. @throws InputError */
  static async open(pem: string, place: string): Promise<Authority> {
    try {
      const [key, certificate] = [createPrivateKey(pem), new X509Certificate(pem)];
      if (!certificate.checkPrivateKey(key)) throw new Error('its key is not that of its certificate');
      if (Date.parse(certificate.validTo) < Date.now()) throw new Error('it has expired');
      const signingKey = await webcrypto.subtle.importKey(
        'pkcs8',
        key.export({ type: 'pkcs8', format: 'der' }),
        ALGORITHM,
        false,
        ['sign'],
      );
      return new Authority(new x509.X509Certificate(certificate.toString()), signingKey, await newKeys());
    } catch (error) {
      const fix = 'Delete the file to get a new one, which clients must trust anew.';
      throw new InputError({ place, message: `This certificate authority cannot be used: ${messageOf(error)}.`, fix });
    }
  }

  /** What clients must trust. */
  get pem(): string {
    return `${this.certificate.toString('pem')}\n`;
  }

  contextFor(host: string): Promise<SecureContext> {
    let context = this.#contexts.get(host);
    if (context) return context;
    if (this.#contexts.size >= MAX_HOSTS) this.#contexts.clear();
    this.#contexts.set(host, (context = this.#issue(host)));
    return context;
  }

  async #issue(host: string): Promise<SecureContext> {
    const certificate = await x509.X509CertificateGenerator.create({
      ...terms(HOST_DAYS),
      subject: 'O=MockForge proxy',
      issuer: this.certificate.subjectName,
      publicKey: this.hostKeys.publicKey,
      signingKey: this.signingKey,
      signingAlgorithm: ALGORITHM,
      extensions: [
        new x509.BasicConstraintsExtension(false, undefined, true),
        new x509.KeyUsagesExtension(x509.KeyUsageFlags.digitalSignature, true),
        new x509.ExtendedKeyUsageExtension([x509.ExtendedKeyUsage.serverAuth]),
        new x509.SubjectAlternativeNameExtension([{ type: isIP(host) ? 'ip' : 'dns', value: host }]),
        await x509.AuthorityKeyIdentifierExtension.create(this.certificate.publicKey),
      ],
    });
    return createSecureContext({
      key: pemOf(this.hostKeys.privateKey),
      cert: `${certificate.toString('pem')}\n${this.pem}`,
    });
  }
}
