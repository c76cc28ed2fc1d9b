import { isEmail, isImage, isWebUrl, toBoolean, toNumber, toTime } from "./formats.ts";
import { measure } from "./measure.ts";
import { type Check, isBlank, type Lookup, type ValueType } from "./rule.ts";

/** Builds a check from the text after a rule's colon. It throws a message that completes "The rule … needs". */
type Factory = (parameter: string | undefined, context: { key: string; lookup: Lookup | undefined }) => Check;

const UNITS: Record<string, number> = { "": 1, b: 1, kb: 1024, mb: 1024 ** 2, gb: 1024 ** 3 };

function expect<T>(value: T | undefined | null | false, what: string): T {
  if (value === undefined || value === null || value === false || value === "" || Number.isNaN(value)) {
    throw new Error(what);
  }
  return value;
}

function plain(check: Check): Factory {
  return (parameter) => expect(parameter === undefined && check, "no parameter");
}

function matching(pattern: RegExp, type: ValueType): Check {
  return {
    type,
    test: (value) =>
      typeof value === "string" ? pattern.test(value) : Number.isFinite(value) && pattern.test(String(value)),
  };
}

function isPresent(value: unknown): boolean {
  return Array.isArray(value) ? value.length > 0 : !isBlank(value);
}

function isScalar(value: unknown): boolean {
  return typeof value === "string" || typeof value === "number" || typeof value === "boolean";
}

function within(min: number, max: number): Check {
  return {
    isMeasured: true,
    details: { min, max, size: min },
    test(value, _, type) {
      // A character takes one or two units, so most text is settled without counting.
      if (type === "text" && typeof value === "string" && value.length <= max && value.length >= 2 * min) return true;
      const size = measure(value, type);
      return size >= min && size <= max;
    },
  };
}

function limit(parameter: string | undefined): number {
  return expect(toNumber(parameter), "a number");
}

function dated(isAfter: boolean): Factory {
  return (date = "") => {
    const isRelative = date === "now" || date === "today";
    const fixed = isRelative ? 0 : expect(toTime(date), "a date such as 2024-01-31, today or now");
    const bound = () => !isRelative ? fixed : date === "now" ? Date.now() : new Date().setUTCHours(0, 0, 0, 0);
    return {
      type: "date",
      details: { date },
      test: (value) => isAfter ? toTime(value) > bound() : toTime(value) < bound(),
    };
  };
}

function stored(mustExist: boolean): Factory {
  return (parameter, { key, lookup }) => {
    const [table, column = key.split(".").findLast((step) => step !== "*")!, id, idColumn = "id"] = expect(
      parameter,
      "a table",
    ).split(",");
    const find = expect(lookup, "a lookup: new Validation({ lookup: Db.lookup })");
    const except = id ? { column: idColumn, value: id } : undefined;
    return {
      isAsync: true,
      test: async (value) => isScalar(value) && await find(table, column, value, except) === mustExist,
    };
  };
}

export const BUILT_IN_RULES: Readonly<Record<string, Factory>> = {
  required: plain({ seesBlank: true, test: isPresent }),
  required_if(parameter) {
    const [other, ...values] = (parameter ?? "").split(",");
    expect(other !== "" && values.length > 0, "a field and one or more values");
    return {
      seesBlank: true,
      details: { other, values: values.join(", ") },
      test(value, siblings) {
        const given = siblings.read(other);
        return isPresent(value) || !(isScalar(given) && values.includes(String(given)));
      },
    };
  },
  nullable: plain({ test: () => true }),

  string: plain({
    type: "text",
    test: (value) => typeof value === "string" && !value.includes("\0") && value.isWellFormed(),
  }),
  alpha: plain(matching(/^\p{L}[\p{L}\p{M}]*$/u, "text")),
  alphanum: plain(matching(/^[\p{L}\p{Nd}][\p{L}\p{M}\p{Nd}]*$/u, "text")),
  slug: plain(matching(/^(?!-)(?!.*--)[a-z\d-]*[a-z\d]$/, "text")),
  num: plain(matching(/^\d+$/, "digits")),
  uuid: plain(matching(/^[\da-fA-F]{8}(?:-[\da-fA-F]{4}){3}-[\da-fA-F]{12}$/, "text")),
  email: plain({ type: "text", test: isEmail }),
  url: plain({ type: "text", test: isWebUrl }),
  regex(parameter) {
    const [, source, flags] = expect(/^\/(.*)\/([a-z]*)$/s.exec(parameter ?? ""), "a pattern such as /^a+$/i");
    try {
      // With `g` or `y`, a pattern would remember where the last value ended.
      return matching(new RegExp(source, flags.replace(/[gy]/g, "")), "text");
    } catch (error) {
      throw new Error(`a valid pattern (${(error as Error).message})`);
    }
  },

  numeric: plain({ type: "number", test: (value) => !Number.isNaN(toNumber(value)) }),
  integer: plain({
    type: "number",
    test: (value) =>
      Number.isSafeInteger(typeof value === "string" && /^[+-]?\d+$/.test(value.trim()) ? Number(value) : value),
  }),
  decimal(places) {
    expect(/^[1-9]\d?$/.test(places ?? ""), "the most decimal places, such as 2");
    const pattern = new RegExp(String.raw`^[+-]?\d+(\.\d{1,${places}})?$`);
    return {
      type: "decimal",
      details: { places: places! },
      test: (value) => (typeof value === "string" || typeof value === "number") && pattern.test(String(value).trim()),
    };
  },
  boolean: plain({ type: "boolean", test: (value) => toBoolean(value) !== undefined }),
  array: plain({ type: "other", test: (value) => Array.isArray(value) }),
  date: plain({ type: "date", test: (value) => !Number.isNaN(toTime(value)) }),
  datetime: plain({ type: "instant", test: (value) => !Number.isNaN(toTime(value)) }),
  after: dated(true),
  before: dated(false),
  in(parameter) {
    const values = new Set(expect(parameter, "one or more values").split(","));
    return {
      type: "choice",
      details: { values: [...values].join(", ") },
      test: (value) => typeof value === "string" ? values.has(value) : isScalar(value) && values.has(String(value)),
    };
  },

  min: (parameter) => within(limit(parameter), Infinity),
  max: (parameter) => within(-Infinity, limit(parameter)),
  size: (parameter) => within(limit(parameter), limit(parameter)),
  between(parameter) {
    const bounds = (parameter ?? "").split(",").map(toNumber);
    return expect(
      bounds.length === 2 && bounds[0] <= bounds[1] && within(bounds[0], bounds[1]),
      "two numbers, the lesser first",
    );
  },

  same(parameter) {
    const other = expect(parameter, "a field");
    return { seesBlank: true, details: { other }, test: (value, siblings) => isEqual(value, siblings.read(other)) };
  },
  different(parameter) {
    const other = expect(parameter, "a field");
    return { details: { other }, test: (value, siblings) => !isEqual(value, siblings.read(other)) };
  },
  confirmed: (parameter, { key }) => ({
    test: (value, siblings) => isEqual(value, siblings.read(parameter ?? `${key}_confirmation`)),
  }),

  file: plain({ type: "other", test: (value) => value instanceof File }),
  image: plain({ type: "other", isAsync: true, test: isImage }),
  max_size(size) {
    const [, count, unit] = expect(/^(\d+(?:\.\d+)?) ?([kmg]?b|)$/i.exec(size ?? ""), "a size such as 2MB");
    const bytes = Number(count) * UNITS[unit.toLowerCase()];
    return {
      type: "other",
      details: { size: unit ? size! : `${count} bytes` },
      test: (value) => value instanceof File && value.size <= bytes,
    };
  },
  file_type(parameter) {
    const types = expect(parameter, "types such as image/png, image/* or pdf").toLowerCase().split(",");
    const fits = (file: File, type: string) =>
      !type.includes("/")
        ? file.name.toLowerCase().endsWith(type.replace(/^\.?/, "."))
        : type.endsWith("/*")
        ? file.type.startsWith(type.slice(0, -1))
        : file.type.split(";")[0] === type;
    return {
      type: "other",
      details: { values: types.join(", ") },
      test: (value) => value instanceof File && types.some((type) => fits(value, type)),
    };
  },

  unique: stored(false),
  exists: stored(true),
};

function isEqual(a: unknown, b: unknown): boolean {
  if (Array.isArray(a) && Array.isArray(b)) {
    return a.length === b.length && a.every((item, index) => isEqual(item, b[index]));
  }
  return (a ?? "") === (b ?? "");
}
