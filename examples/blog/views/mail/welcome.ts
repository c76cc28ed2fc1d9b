import { type Html, html } from "@caldera/core";
import type { User } from "../../library/User.ts";

export default function welcome(user: User): Html {
  return html`
    <h1>Welcome, ${user.name}</h1>
    <p>Your account on Ember is ready. We look forward to your first post.</p>
  `;
}
