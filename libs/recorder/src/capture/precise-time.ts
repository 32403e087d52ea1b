let originMs = performance.timeOrigin;

/** The real time with a fraction: two replicas can answer one client in turn within a millisecond. */
export function preciseNowMs(): number {
  const [before, sinceOrigin, after] = [Date.now(), performance.now(), Date.now()];
  const nowMs = Math.min(Math.max(originMs + sinceOrigin, before), after + 0.999);
  // The system's clock gets adjusted and the steady one does not, so this follows it.
  originMs = nowMs - sinceOrigin;
  return nowMs;
}
