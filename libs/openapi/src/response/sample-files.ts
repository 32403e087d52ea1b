import { gzipSync } from 'node:zlib';

// Each image is one grey pixel.
const PNG = 'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAAAAAA6fptVAAAACklEQVR4nGNoAAAAggCBd81ytgAAAABJRU5ErkJggg==';
const GIF = 'R0lGODlhAQABAIAAAICAgAAAACwAAAAAAQABAAACAkQBADs=';
const JPEG =
  '/9j/4AAQSkZJRgABAQAAAQABAAD/2wBDAAEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEB' +
  'AQEBAQEBAQH/wAALCAABAAEBAREA/8QAFAABAAAAAAAAAAAAAAAAAAAAAP/EABQQAQAAAAAAAAAAAAAAAAAAAAD/2gAIAQEAAD8AP//Z';
const SVG = '<svg xmlns="http://www.w3.org/2000/svg" width="1" height="1"><path d="M0 0h1v1H0z" fill="gray"/></svg>';
/** The end-of-directory record alone: an archive with no entries. */
const ZIP = 'PK\x05\x06'.padEnd(22, '\0');

/** One blank A4 page. */
function writePdf(): string {
  const objects = [
    '/Type /Catalog /Pages 2 0 R',
    '/Type /Pages /Kids [3 0 R] /Count 1',
    '/Type /Page /Parent 2 0 R /MediaBox [0 0 595 842] /Resources << >>',
  ];
  let body = '%PDF-1.4\n';
  let table = 'xref\n0 4\n0000000000 65535 f \n';
  for (const [index, entries] of objects.entries()) {
    table += `${String(body.length).padStart(10, '0')} 00000 n \n`;
    body += `${index + 1} 0 obj\n<< ${entries} >>\nendobj\n`;
  }
  return `${body}${table}trailer\n<< /Size 4 /Root 1 0 R >>\nstartxref\n${body.length}\n%%EOF\n`;
}

const FILES = new Map<string, () => Buffer>([
  ['image/png', () => Buffer.from(PNG, 'base64')],
  ['image/gif', () => Buffer.from(GIF, 'base64')],
  ['image/jpeg', () => Buffer.from(JPEG, 'base64')],
  ['image/jpg', () => Buffer.from(JPEG, 'base64')],
  ['image/svg+xml', () => Buffer.from(SVG)],
  ['application/pdf', () => Buffer.from(writePdf())],
  ['application/zip', () => Buffer.from(ZIP)],
  ['application/gzip', () => gzipSync('')],
]);

/** The smallest file of a type that a client can open, where generated text would make it fail. */
export function sampleFileOf(essence: string): Buffer | undefined {
  return FILES.get(essence)?.();
}
