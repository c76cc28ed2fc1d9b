import { type CalderaError, type Html, html, Url } from "@caldera/core";
import { layout } from "./layout.ts";

export default function error({ status, message }: CalderaError): Promise<Html> {
  return layout(String(status), () =>
    html`
      <h1>${status}</h1>
      <p>${message}</p>
      <p><a href="${Url.home()}">Back to the posts</a></p>
    `);
}
