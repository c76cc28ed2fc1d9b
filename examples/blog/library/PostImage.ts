import { Model } from "@caldera/core";

/** Images are in the database, so that every process sees them, and apart from posts, so that lists stay light. */
export class PostImage extends Model<{ post_id: number; data: Uint8Array<ArrayBuffer> }> {
  static override table = "post_images";
  static override primaryKey = "post_id";
  static override autoIncrement = false;
}
