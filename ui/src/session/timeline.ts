import type { TokenTimes } from "../protocol";

/** How far along the token's life a moment lies, from 0 to 100. */
export function position(token: TokenTimes, at: number): number {
  const share = (at - token.issued_at) / Math.max(token.expires_at - token.issued_at, 1);
  return Math.min(Math.max(share, 0), 1) * 100;
}

/** The end of the promise that a refresh now would break, if there is one. */
export function openPromise(token: TokenTimes | null, now: number): number | undefined {
  const until = token?.promised_until ?? 0;
  return until > now ? until : undefined;
}
