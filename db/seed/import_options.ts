/** Options for a seeder's `importFile`. Each settles something that a file can leave open. */
export interface ImportOptions {
  /** The format. By default it goes by the extension, then by the content. JSON is a list of objects, or an object a line. */
  format?: "csv" | "json";
  /** Such as `"iso-8859-2"`. By default UTF-8 or UTF-16 as detected, and else Windows-1252. */
  encoding?: string;
  /** What separates CSV fields. By default, the one of `,`, `;`, tab and `|` that gives the table's columns. */
  delimiter?: string;
  /** The order in dates such as 01/02/2024. Dates that start with the year need no help. */
  dateOrder?: "dmy" | "mdy";
  /** The mark before a number's fraction, which settles `1,234`. The other mark then groups thousands. */
  decimal?: "." | ",";
  /** The column for each heading that does not name one, or `null` to leave that heading out. */
  columns?: Readonly<Record<string, string | null>>;
  /** Texts that stand for `NULL` in a text column, such as `"N/A"`. An empty field always does where the column allows it. */
  nulls?: readonly string[];
}
