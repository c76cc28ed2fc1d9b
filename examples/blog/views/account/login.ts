import { type Html, html, Url } from "@caldera/core";
import { layout } from "../layout.ts";
import { field, form } from "../parts.ts";

export default function logIn(): Promise<Html> {
  return layout("Log in", () => {
    const fields = [field("Email", "email", "email"), field("Password", "password", "password")];
    return html`<h1>Log in</h1>${form(Url.route("login"), "Log in", fields)}`;
  });
}
