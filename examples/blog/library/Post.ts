import { HttpError, Model, type Page, type Relation } from "@caldera/core";
import { Comment } from "./Comment.ts";
import { User } from "./User.ts";

export interface PostRow {
  id: number;
  user_id: number;
  title: string;
  body: string;
  /** The media type of its image, if it has one. */
  image_type: string | null;
  created_at: Date;
}

const PAGE_SIZE = 10;

export class Post extends Model<PostRow> {
  static override table = "posts";

  /** The page of posts that `?q=` and `?page=` ask for, newest first. */
  static list(query: URLSearchParams): Promise<Page<Post>> {
    return Post.select().with("author").search(query.get("q"), ["title", "body"]).orderBy("id", "desc").paginateObj(
      Number(query.get("page")),
      PAGE_SIZE,
    );
  }

  /** A post that `user` may change. */
  static async fetchOwn(id: string, user: User): Promise<Post> {
    const post = await Post.fetchOneOrFail(id);
    if (post.user_id !== user.id) throw new HttpError(403, "Only its author can change a post.");
    return post;
  }

  author(): Relation<User, User | null> {
    return this.belongsTo(User);
  }

  comments(): Relation<Comment, Comment[]> {
    return this.hasMany(Comment);
  }
}
