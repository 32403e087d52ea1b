const MAX_UPLOAD_BYTES = 256 * 1024 * 1024;
const DOWNLOAD_GRACE_MS = 60_000;

/** The server has a lower limit of its own; this one spares the tab. */
export function checkUploadSize(files: readonly File[]): void {
  if (files.reduce((sum, { size }) => sum + size, 0) > MAX_UPLOAD_BYTES)
    throw new Error('An upload may have at most 256 MiB. Choose fewer or smaller files.');
}

/** As it was saved: the server knows byte-order marks and UTF-16. */
export async function bytesOf(file: File): Promise<Uint8Array> {
  checkUploadSize([file]);
  return new Uint8Array(await file.arrayBuffer());
}

/** For text that travels inside JSON. UTF-16 shows by its mark, or by the zero byte of its first character. */
export async function readText(file: File): Promise<string> {
  const bytes = await bytesOf(file);
  const [first, second] = bytes;
  const encoding = first === 0xff || second === 0 ? 'utf-16le' : first === 0xfe || first === 0 ? 'utf-16be' : 'utf-8';
  return new TextDecoder(encoding).decode(bytes);
}

/** A name that the admin API takes, made from a file's. */
export const nameFrom = (file: string): string =>
  file
    .replace(/\.[^.]*$/, '')
    .replace(/[^\w.-]+/g, '-')
    .replace(/^[_.-]+/, '')
    .slice(0, 128) || 'upload';

export function download(name: string, content: string | Uint8Array<ArrayBuffer>): void {
  const href = URL.createObjectURL(new Blob([content], { type: 'application/octet-stream' }));
  Object.assign(document.createElement('a'), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_GRACE_MS);
}
