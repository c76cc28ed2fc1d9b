import { type Html, html, Url } from "@caldera/core";
import { layout } from "./layout.ts";
import { field, form } from "./parts.ts";

export default function contact(): Promise<Html> {
  return layout("Contact", (user) => {
    const fields = [
      field("Name", "name", "text", user?.name),
      field("Email", "email", "email", user?.email),
      field("Message", "message", "textarea"),
    ];
    return html`<h1>Contact</h1>${form(Url.href("contact"), "Send", fields)}`;
  });
}
