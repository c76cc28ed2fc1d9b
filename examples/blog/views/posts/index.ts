import { type Html, html, type Page, Url } from "@caldera/core";
import type { Post } from "../../library/Post.ts";
import { layout } from "../layout.ts";
import { byline } from "../parts.ts";

export default function index({ list, search }: { list: Page<Post>; search: string | null }): Promise<Html> {
  const { items, page, pages } = list;
  const link = (page: number, text: string) => html`<a href="${Url.route("home", { q: search, page })}">${text}</a>`;
  const newer = page > 1 && link(page - 1, "← Newer");
  const older = page < pages && link(page + 1, "Older →");
  return layout("Posts", () =>
    html`
      <div class="heading">
        <h1>${search ? html`Posts with “${search}”` : "Latest posts"}</h1>
        <form role="search"><input type="search" name="q" value="${search}" placeholder="Search" aria-label="Search"></form>
      </div>
      ${items.length > 0 ? items.map(summary) : html`<p>No posts were found.</p>`}
      ${pages > 1 &&
        html`<nav class="pager">${newer}<span>Page ${page} of ${pages}</span>${older}</nav>`}
    `);
}

function summary(post: Post): Html {
  const [opening] = post.body.split("\n", 1);
  return html`
    <article class="card">
      <h2><a href="${Url.route("posts.show", { id: post.id })}">${post.title}</a></h2>
      ${byline(post)}
      <p>${opening.length > 240 ? `${opening.slice(0, 240)}…` : opening}</p>
    </article>
  `;
}
