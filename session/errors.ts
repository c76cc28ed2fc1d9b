import { CalderaError } from "../core/mod.ts";

/** A session was misused, or holds what cannot be stored. */
export class SessionError extends CalderaError {}

/** The session store cannot be reached. It ends a request with 503, since an empty session would look like a logout. */
export class SessionStoreError extends SessionError {
  /** Always 503. */
  override readonly status = 503;
}
