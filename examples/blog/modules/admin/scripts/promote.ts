import { CalderaError, Log } from "@caldera/core";
import { User } from "../../../library/User.ts";

/** Makes a user an administrator: `run admin:promote ada@example.com`. */
export default async function promote([email = ""]: string[]): Promise<void> {
  const count = await User.update({ is_admin: true }, { email: email.toLowerCase() });
  if (count === 0) throw new CalderaError(`No user has the email "${email}". Sign up first.`);
  Log.notice(`${email} is now an administrator.`);
}
