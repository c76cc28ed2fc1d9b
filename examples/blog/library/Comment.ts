import { Model, type Relation } from "@caldera/core";
import { User } from "./User.ts";

export interface CommentRow {
  id: number;
  post_id: number;
  user_id: number;
  body: string;
  created_at: Date;
}

export class Comment extends Model<CommentRow> {
  static override table = "comments";

  author(): Relation<User, User | null> {
    return this.belongsTo(User);
  }
}
