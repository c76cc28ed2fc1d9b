import { type Html, html, Url } from "@caldera/core";
import { layout } from "../layout.ts";
import { field, form } from "../parts.ts";

export default function signUp(): Promise<Html> {
  return layout("Sign up", () => {
    const fields = [field("Name", "name"), field("Email", "email", "email"), field("Password", "password", "password")];
    return html`<h1>Sign up</h1>${form(Url.route("signup"), "Create account", fields)}`;
  });
}
